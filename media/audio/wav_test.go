package audio

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

// wavFile wraps data in a header that claims the given format.
func wavFile(tag, channels uint16, rate uint32, bits uint16, data []byte) []byte {
	b := PCM{}.WAV()
	le.PutUint16(b[20:], tag)
	le.PutUint16(b[22:], channels)
	le.PutUint32(b[24:], rate)
	le.PutUint16(b[34:], bits)
	le.PutUint32(b[40:], uint32(len(data)))
	return append(b, data...)
}

func sineFile(rate uint32, hz float64, seconds uint32) []byte {
	var data []byte
	for i := range rate * seconds {
		data = le.AppendUint16(data, uint16(quantise(toneLevel*math.Sin(2*math.Pi*hz*float64(i)/float64(rate)))))
	}
	return wavFile(tagInteger, 1, rate, 16, data)
}

func decode(t *testing.T, file []byte) PCM {
	t.Helper()
	p, err := DecodeWAV(file)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestWAVLayout(t *testing.T) {
	const want = "RIFF\x28\x00\x00\x00WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00\x40\x1f\x00\x00\x80\x3e\x00\x00" +
		"\x02\x00\x10\x00data\x04\x00\x00\x00\x01\x00\xfe\xff"
	if got := string(PCM{1, -2}.WAV()); got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestDecodeWAVLayouts(t *testing.T) {
	want := PCM{0x4000, -0x4000}
	plain := want.WAV()
	withLength := func(n uint32) []byte {
		return slices.Concat(plain[:40], le.AppendUint32(nil, n), plain[44:])
	}
	extensible := slices.Concat(plain[:36], []byte{22, 0, 16, 0, 0, 0, 0, 0, tagInteger}, make([]byte, 15), plain[36:])
	le.PutUint32(extensible[16:], 40)
	le.PutUint16(extensible[20:], tagExtensible)
	oddChunk := []byte("LIST\x03\x00\x00\x00abc\x00")

	for name, file := range map[string][]byte{
		"plain":            plain,
		"8-bit":            wavFile(tagInteger, 1, Rate, 8, []byte{0xc0, 0x40}),
		"24-bit":           wavFile(tagInteger, 1, Rate, 24, []byte{9, 0, 0x40, 9, 0, 0xc0}),
		"float":            wavFile(tagFloat, 1, Rate, 32, []byte{0, 0, 0, 0x3f, 0, 0, 0, 0xbf}),
		"stereo":           wavFile(tagInteger, 2, Rate, 16, []byte{0, 0x20, 0, 0x60, 0, 0x80, 0, 0}),
		"extensible":       extensible,
		"length zero":      withLength(0),
		"length too great": withLength(math.MaxUint32),
		"half a sample":    append(withLength(0), 7),
		"other chunks":     slices.Concat(plain[:36], oddChunk, plain[36:], oddChunk),
	} {
		t.Run(name, func(t *testing.T) {
			if got := decode(t, file); !slices.Equal(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}

func TestDecodeWAVNamesTheFault(t *testing.T) {
	for want, file := range map[string][]byte{
		"not a WAV":     []byte("ID3 and then some MP3"),
		"no data chunk": PCM{}.WAV()[:30],
		"format chunk":  []byte("RIFF....WAVEdata\x00\x00\x00\x00"),
		"compressed":    wavFile(6, 1, Rate, 8, nil),
		"12-bit":        wavFile(tagInteger, 1, Rate, 12, nil),
		"16-bit":        wavFile(tagFloat, 1, Rate, 16, nil),
		"0 channels":    wavFile(tagInteger, 0, Rate, 16, nil),
		"1 Hz":          wavFile(tagInteger, 1, 1, 16, nil),
	} {
		if _, err := DecodeWAV(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestResamplingKeepsSpeechAndRemovesAliases(t *testing.T) {
	const edge = 100 // samples that the filter shares with the silence outside
	for _, rate := range []uint32{11025, 16000, 22050, 22051, 44100, 48000, 192000} {
		for hz, want := range map[float64]PCM{
			300:  Tone(time.Second, 300),
			3300: Tone(time.Second, 3300),
			4600: Silence(time.Second),
			5400: Silence(time.Second),
		} {
			got := decode(t, sineFile(rate, hz, 1))
			if len(got) != Rate {
				t.Fatalf("a second at %d Hz became %d samples", rate, len(got))
			}
			for i := edge; i < Rate-edge; i++ {
				if math.Abs(float64(got[i]-want[i])) > toneLevel/250 {
					t.Fatalf("%v Hz sampled at %d: sample %d is %d, want %d", hz, rate, i, got[i], want[i])
				}
			}
		}
	}
}

func FuzzDecodeWAV(f *testing.F) {
	f.Add(PCM{1, 2, 3}.WAV())
	f.Add(wavFile(tagFloat, 2, 22050, 32, make([]byte, 64)))
	f.Fuzz(func(t *testing.T, file []byte) {
		p, err := DecodeWAV(file)
		if err != nil {
			return
		}
		if len(p) > len(file) {
			t.Fatalf("%d bytes grew to %d samples", len(file), len(p))
		}
		if !slices.Equal(decode(t, p.WAV()), p) {
			t.Fatal("writing and reading changed the sound")
		}
	})
}

func BenchmarkDecodeWAV(b *testing.B) {
	file := sineFile(22050, 440, 3)
	for b.Loop() {
		if _, err := DecodeWAV(file); err != nil {
			b.Fatal(err)
		}
	}
}
