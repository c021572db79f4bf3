package telecare

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"tocsin/agi"
	"tocsin/dialplan"
	"tocsin/internal/pbx"
	"tocsin/internal/site"
	"tocsin/media/dtmf"
)

// A line is a terminal's keys, in both directions.
//
// They come in two ways: as Asterisk hears them, and decoded here from the
// audio, for adapters that promise events and send tones. A key may well come
// both ways, so the two are never merged. Each fills a buffer of its own, and
// the first to hold a whole message wins.
type line struct {
	session *agi.Session
	tap     *pbx.Tap // nil if there is none
	decoder sync.WaitGroup
	record  *recording

	send    site.Send
	asAudio bool      // the way in which the next command goes out
	busy    time.Time // until when our own tones play
	giveUp  time.Time // when nothing more is listened for

	mu      sync.Mutex
	current *listening
}

// A way is how a key reached us.
type way int

const (
	byAsterisk way = iota
	byAudio
)

func newLine(session *agi.Session, tap *pbx.Tap, send site.Send, record *recording) *line {
	l := &line{session: session, tap: tap, record: record, send: send, asAudio: send == site.SendAudio}
	if l.giveMoreTime(); tap != nil {
		l.decoder.Go(l.decode)
	}
	return l
}

// giveMoreTime bounds the wait for the next valid message, however a stuck key chatters.
func (l *line) giveMoreTime() { l.giveUp = time.Now().Add(30 * time.Second) }

// renewWatchdog has the dialplan take the call if nothing is heard from us
// for d and a little longer, which is enough to store an alarm.
func renewWatchdog(session *agi.Session, d time.Duration) error {
	return session.Set(dialplan.WatchdogVariable, fmt.Sprintf("%.1f", (d+storePatience+500*time.Millisecond).Seconds()))
}

func (l *line) awaitKey(ctx context.Context, timeout time.Duration) (rune, error) {
	if err := renewWatchdog(l.session, timeout); err != nil {
		return 0, err
	}
	return l.session.WaitForDigit(ctx, timeout)
}

func (l *line) close() {
	if l.tap != nil {
		l.tap.Close()
	}
	l.decoder.Wait()
}

func (l *line) decode() {
	var decoder dtmf.Decoder
	for {
		pcm, err := l.tap.Read()
		if err != nil {
			return
		}
		l.record.audio(pcm)
		for _, key := range decoder.Write(pcm) {
			l.heard(byAudio, key.Key, key.End-key.Start)
		}
	}
}

func (l *line) heard(by way, key rune, length time.Duration) {
	l.record.key(by, key, length)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.current != nil {
		l.current.add(by, key)
	}
}

// listen returns the first message that e accepts. If the line goes quiet
// without one, it returns none, and what each way brought.
func (l *line) listen(e expectation) (result, error) {
	ctx, stop := context.WithDeadline(context.Background(), l.giveUp)
	defer stop()
	current := newListening(e, l.busy, stop)
	defer current.timer.Stop()
	l.mu.Lock()
	l.current = current
	l.mu.Unlock()

	var err error
	for left := l.timeLeft(); err == nil && ctx.Err() == nil && left > 0; left = l.timeLeft() {
		var key rune
		if key, err = l.awaitKey(ctx, left); key != 0 {
			l.heard(byAsterisk, key, 0)
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.current = nil
	l.record.burst(current.result)
	if current.message != "" && errors.Is(err, agi.ErrHangup) {
		err = nil // the message still counts; the next step finds the line dead
	}
	return current.result, err
}

func (l *line) timeLeft() time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	return time.Until(l.current.deadline).Truncate(time.Millisecond)
}

// pause waits for our own tones to end, and then for d.
func (l *line) pause(d time.Duration) error {
	for end := time.Now().Add(max(time.Until(l.busy), 0) + d); time.Until(end) > time.Millisecond; {
		if _, err := l.awaitKey(context.Background(), time.Until(end)); err != nil {
			return err
		}
	}
	return nil
}

// press sends keys. As audio it returns at once, while they play.
func (l *line) press(keys string, length, gap time.Duration) error {
	if !l.asAudio {
		l.record.command(keys, site.SendEvents)
		if err := renewWatchdog(l.session, time.Duration(len(keys))*(length+gap)); err != nil {
			return err
		}
		return l.session.Exec("SendDTMF", fmt.Sprintf("%s,%d,%d", keys, gap.Milliseconds(), length.Milliseconds()))
	}
	l.record.command(keys, site.SendAudio)
	var tones []tone
	for _, key := range keys {
		low, high, _ := dtmf.Tones(key)
		tones = append(tones, tone{fmt.Sprintf("%g+%g", low, high), length}, tone{silence, gap})
	}
	return l.play(tones[:len(tones)-1]...)
}

// tryTheOtherWay is for when the terminal seems not to have heard us.
func (l *line) tryTheOtherWay() {
	if l.send == site.SendAuto {
		l.asAudio = !l.asAudio
	}
}

type tone struct {
	hertz  string
	length time.Duration
}

const silence = "0"

// play starts tones that Asterisk makes itself, so that no file is needed.
func (l *line) play(tones ...tone) error {
	const frame = 20 * time.Millisecond // Asterisk rounds each tone up to this
	var list []string
	var total time.Duration
	for _, t := range tones {
		list = append(list, fmt.Sprintf("!%s/%d", t.hertz, t.length.Milliseconds()))
		total += (t.length + frame - 1).Truncate(frame)
	}
	// The far end needs some silence to know that the last tone is over.
	err := l.session.Exec("PlayTones", strings.Join(list, ",")+",!0/100")
	l.busy = time.Now().Add(total)
	return err
}
