package sim

import (
	"fmt"
	"strings"
	"time"

	"tocsin/media/audio"
)

const (
	// eventKeys lists the keys in the order of their RFC 4733 codes.
	eventKeys = "0123456789*#ABCD"
	endBit    = 0x80
	relayType = "application/dtmf-relay"
	// longestKey fits the 16 bits in which an event counts its samples.
	longestKey = 8 * time.Second
)

// A keying is the way a run of keys is sent.
type keying struct {
	tone, gap time.Duration
	dropped   string // keys that take their time, but are not sent
	line      line
}

func checkKeys(keys string) error {
	for _, key := range keys {
		if _, err := audio.DTMF(key, 0); err != nil {
			return err
		}
	}
	return nil
}

func (k keying) check() error {
	if k.tone < time.Millisecond || k.gap < 0 || max(k.tone, k.gap) > longestKey {
		return fmt.Errorf("keys of %v with gaps of %v cannot be sent: a key takes 1ms to %[3]v, and a gap up to %[3]v", k.tone, k.gap, longestKey)
	}
	return nil
}

func (k keying) drops(key rune) bool { return strings.ContainsRune(k.dropped, key) }

// frames lays the whole run out before any of it is sent, so that a stall can
// delay it but not change it.
func (k keying) frames(keys string, asEvents, asTones bool) []frame {
	held, period := samples(k.tone), samples(k.tone+k.gap)
	wave := make([]float64, len(keys)*period)
	frames := make([]frame, (len(wave)+frameSamples-1)/frameSamples)
	for i, key := range keys {
		if k.drops(key) {
			continue
		}
		start, end := i*period, i*period+held
		if asTones {
			k.line.draw(wave[start:end], key)
		}
		for at := start - start%frameSamples; at < end; at += frameSamples {
			f := &frames[at/frameSamples]
			f.keyed, f.muted = true, !asTones
			if asEvents {
				f.events = append(f.events, keyEvent{
					code:     uint8(strings.IndexRune(eventKeys, key)),
					start:    start - at,
					held:     uint16(min(at+frameSamples, end) - start),
					released: at+frameSamples >= end,
				})
			}
		}
	}
	if asTones {
		for i, f := range soundFrames(k.line.carry(wave)) {
			frames[i].sound, frames[i].lost = f.sound, k.line.loses()
		}
	}
	return frames
}

// A keyEvent is the state of a key as RFC 4733 reports it.
type keyEvent struct {
	code     uint8
	start    int    // samples after the start of the frame: negative in all but the first
	held     uint16 // samples so far
	released bool
}

// copies is three for the packet that ends a key, whose loss would hold it down.
func (k keyEvent) copies() int {
	if k.released {
		return 3
	}
	return 1
}

func (k keyEvent) payload() []byte {
	const volume = 10 // -10 dBm0
	flags := byte(volume)
	if k.released {
		flags |= endBit
	}
	return []byte{k.code, flags, byte(k.held >> 8), byte(k.held)}
}
