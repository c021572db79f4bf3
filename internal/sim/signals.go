package sim

import (
	"context"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/emiago/sipgo/sip"
	"github.com/pion/rtp"

	"tocsin/media/audio"
	"tocsin/media/dtmf"
)

const (
	// keyLull without a packet may be the end of a key: Asterisk sends nothing
	// after a tone that it generates.
	keyLull = 3 * frameTime
	// longestStall is the longest break that a tone can run on across.
	longestStall = time.Second
	// rememberedSignals bounds the keys, and the beeps, of a call.
	rememberedSignals = 10000
)

// signals are the keys and beeps that a call has received. They are read from
// the audio as the sender timed it, whenever its packets arrived.
type signals struct {
	mu       sync.Mutex
	changed  broadcast
	finished bool

	keys      []heardKey
	lastEvent eventID
	decoder   dtmf.Decoder
	lastTone  dtmf.Key
	lull      *time.Timer
	previous  audio.PCM // the latest packet
	meter     beepMeter

	// What a terminal must remember between the steps of its dialogue.
	obeyed  int // keys before this have been acted on
	talking bool
}

type heardKey struct {
	key     rune
	inAudio bool
}

// An eventID is what the packets of one RFC 4733 key have in common.
type eventID struct {
	ssrc, timestamp uint32
	code            uint8
}

// KeysHeard returns every key received so far, by the way it came. SIP INFO
// counts as events. It includes the events that a [Leaky] device does not heed.
func (c *Call) KeysHeard() (events, audio string) {
	c.signals.mu.Lock()
	defer c.signals.mu.Unlock()
	for _, k := range c.signals.keys {
		if k.inAudio {
			audio += string(k.key)
		} else {
			events += string(k.key)
		}
	}
	return events, audio
}

// addEvent takes a key from the first of the packets that end it.
func (s *signals) addEvent(packet rtp.Packet) {
	if p := packet.Payload; len(p) < 4 || int(p[0]) >= len(eventKeys) || p[1]&endBit == 0 {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if id := (eventID{packet.SSRC, packet.Timestamp, packet.Payload[0]}); id != s.lastEvent {
		s.lastEvent = id
		s.note(heardKey{key: rune(eventKeys[id.code])})
	}
}

// relaySignal finds a key, or the RFC 4733 code that some send for * # and A to D.
var relaySignal = regexp.MustCompile(`(?im)^Signal *= *(1[0-5]|[0-9A-D*#])\s*$`)

func (s *signals) addInfo(req *sip.Request) {
	found := relaySignal.FindSubmatch(req.Body())
	if found == nil || !strings.EqualFold(header(req, "Content-Type"), relayType) {
		return
	}
	key := strings.ToUpper(string(found[1]))
	if code, err := strconv.Atoi(key); err == nil {
		key = eventKeys[code:]
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.note(heardKey{key: rune(key[0])})
}

// addSound takes a packet, before which the sender broke off for gap.
func (s *signals) addSound(gap time.Duration, sound audio.PCM, arrived time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if gap >= longestStall || gap > 0 && !runsOn(s.previous, sound) {
		s.listen(audio.Silence(min(gap, longestStall)), arrived)
	}
	s.listen(sound, arrived)
	s.previous = sound
	if s.lull == nil {
		s.lull = time.AfterFunc(keyLull, s.onLull)
	}
	s.lull.Reset(keyLull)
}

// onLull reads the key, if any, that the audio ends in. It uses a copy of the
// decoder, so no harm is done if the rest of the key is only late.
func (s *signals) onLull() {
	s.mu.Lock()
	defer s.mu.Unlock()
	decoder := s.decoder
	s.noteTones(decoder.Write(audio.Silence(keyLull)))
}

func (s *signals) finish() {
	s.onLull()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.finished = true
	s.changed.notify()
}

// await returns once ready, which runs under the lock, reports true.
func (s *signals) await(ctx context.Context, ready func() bool) error {
	for {
		s.mu.Lock()
		ok, finished, changed := ready(), s.finished, s.changed.next()
		s.mu.Unlock()
		if ok {
			return nil
		}
		if err := awaitAudio(ctx, finished, changed); err != nil {
			return err
		}
	}
}

// The methods below need the lock.

func (s *signals) listen(sound audio.PCM, arrived time.Time) {
	s.noteTones(s.decoder.Write(sound))
	if s.meter.write(sound, arrived) {
		s.changed.notify()
	}
}

func (s *signals) noteTones(tones []dtmf.Key) {
	for _, tone := range tones {
		if tone.Key != s.lastTone.Key || tone.Start != s.lastTone.Start { // or a lull has shown it already
			s.lastTone = tone
			s.note(heardKey{tone.Key, true})
		}
	}
}

func (s *signals) note(k heardKey) {
	if len(s.keys) < rememberedSignals {
		s.keys = append(s.keys, k)
		s.changed.notify()
	}
}
