package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"tocsin/internal/protocol/contactid"
)

// The timing of Contact ID.
const (
	panelKeyTime    = 50 * time.Millisecond
	panelTries      = 4
	panelPause      = 260 * time.Millisecond // after a beep; the next packet may be 20 ms later still
	kissOffWait     = 1250 * time.Millisecond
	shortestKissOff = 400 * time.Millisecond
)

// wrongChecksum is said of a frame that is spoilt on purpose.
const wrongChecksum = ", with a wrong checksum"

var errNoKissOff = errors.New("no kiss-off")

// A Panel is an alarm panel that reports in Contact ID.
type Panel struct {
	Messages   []string      // 16 keys each
	Tone, Gap  time.Duration // 50 ms each by default
	Tries      int           // for each message, 4 by default
	BadFrames  int           // this many are sent first with a wrong checksum
	LosesABC   bool          // its adapter drops the keys A to C
	Impairment Impairment
	Narrate    func(string) // optional
}

// A KissOff is a receiver's acknowledgement of one message.
type KissOff struct {
	Tries int // how often the message was sent
	// Delay runs from the departure of the packet that ends the last key to the
	// arrival of the one that starts the kiss-off.
	Delay  time.Duration
	Length time.Duration
}

// ErrNoHandshake means that the panel never got as far as sending.
var ErrNoHandshake = errors.New("waiting for the handshake")

// Report waits on an answered call for the handshake, then sends each message
// until it is kissed off. It does not hang up. With an error, it returns the
// kiss-offs it had by then.
func (p Panel) Report(ctx context.Context, c *Call) ([]KissOff, error) {
	for _, message := range p.Messages {
		if len(message) != contactid.Length || checkKeys(message) != nil {
			return nil, fmt.Errorf("%q is not a Contact ID message: it needs %d keys", message, contactid.Length)
		}
	}
	k := keying{tone: cmp.Or(p.Tone, panelKeyTime), gap: cmp.Or(p.Gap, panelKeyTime), line: p.Impairment.line()}
	if p.LosesABC {
		k.dropped = "ABC"
	}
	if err := c.awaitHandshake(ctx); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoHandshake, err)
	}
	narrator(p.Narrate).say("hears the handshake")
	var kissOffs []KissOff
	for _, message := range p.Messages {
		kissOff, err := p.deliver(ctx, c, message, k)
		if err != nil {
			return kissOffs, fmt.Errorf("reporting %s: %w", message, err)
		}
		kissOffs = append(kissOffs, kissOff)
	}
	return kissOffs, nil
}

// deliver repeats one message until it is kissed off. It uses up p.BadFrames.
func (p *Panel) deliver(ctx context.Context, c *Call, message string, k keying) (KissOff, error) {
	narrate, tries := narrator(p.Narrate), cmp.Or(p.Tries, panelTries)
	for try := 1; try <= tries; try++ {
		keys, flaw := message, ""
		if p.BadFrames > 0 {
			p.BadFrames--
			keys, flaw = misdial(message, contactid.Length-1), wrongChecksum
		}
		narrate.say("sends " + keys + flaw)
		ended, err := c.sendKeys(keys, k)
		if err != nil {
			return KissOff{}, err
		}
		b, err := c.awaitKissOff(ctx, ended)
		switch {
		case errors.Is(err, errNoKissOff):
			narrate.say("hears no kiss-off")
			continue
		case err != nil:
			return KissOff{}, err
		}
		kissOff := KissOff{Tries: try, Delay: b.began.Sub(ended), Length: b.length}
		narrate.say(fmt.Sprintf("is kissed off after %d ms", kissOff.Delay.Milliseconds()))
		return kissOff, nil
	}
	return KissOff{}, fmt.Errorf("%w after try %d", errNoKissOff, tries)
}

// misdial changes the key at i to another digit.
func misdial(keys string, i int) string {
	wrong := "1"
	if keys[i] == '1' {
		wrong = "2"
	}
	return keys[:i] + wrong + keys[i+1:]
}

// awaitHandshake returns when it is time to answer one.
func (c *Call) awaitHandshake(ctx context.Context) error {
	// A receiver that times its tones by sleeping is some packets out.
	about100ms := func(d time.Duration) bool { return 60*time.Millisecond <= d && d <= 200*time.Millisecond }
	meter := &c.signals.meter
	for i := 1; ; i++ {
		var low beep
		if err := c.signals.await(ctx, func() bool {
			if i < len(meter.beeps) {
				low = meter.beeps[i-1]
			}
			return i < len(meter.beeps)
		}); err != nil {
			return err
		}
		if low.hz != lowBeep || !about100ms(low.length) {
			continue
		}
		high, err := c.outlast(ctx, i)
		if err != nil || high.hz == highBeep && about100ms(high.gap) && about100ms(high.length) {
			return err
		}
	}
}

// awaitKissOff listens for one to a message that ended at the given time, and
// returns when it is time to send again.
func (c *Call) awaitKissOff(ctx context.Context, ended time.Time) (beep, error) {
	meter, next := &c.signals.meter, 0
	starts := func() bool {
		i := slices.IndexFunc(meter.beeps[next:], func(b beep) bool { return b.hz == lowBeep && b.began.After(ended) })
		next += max(i, 0)
		return i >= 0
	}
	window, cancel := context.WithDeadline(ctx, ended.Add(kissOffWait))
	defer cancel()
	for ; ; next++ {
		err := c.signals.await(window, starts)
		if err != nil && ctx.Err() == nil && window.Err() != nil {
			// If this side was held up, the packet may be waiting to be read.
			grace, cancel := context.WithTimeout(ctx, frameTime)
			if c.signals.await(grace, starts) != nil {
				err = cmp.Or(ctx.Err(), errNoKissOff)
			} else {
				err = nil
			}
			cancel()
		}
		if err != nil {
			return beep{}, err
		}
		if b, err := c.outlast(ctx, next); err != nil || b.length >= shortestKissOff {
			return b, err
		}
	}
}

// outlast returns a beep once a panel's pause has passed since the last of it.
// There is no waiting for silence: a receiver may send nothing after a tone.
func (c *Call) outlast(ctx context.Context, i int) (beep, error) {
	var seen beep
	for {
		c.signals.mu.Lock()
		b := c.signals.meter.beeps[i]
		c.signals.mu.Unlock()
		if b.length == seen.length {
			return b, nil
		}
		seen = b
		// If this side was held up, give the packets that are waiting time to be read.
		if !elapses(max(time.Until(b.last.Add(panelPause)), frameTime/2), ctx.Done()) {
			return b, ctx.Err()
		}
	}
}
