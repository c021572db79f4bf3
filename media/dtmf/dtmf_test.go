package dtmf

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zaf/g711"

	"tocsin/media/audio"
)

const (
	ms = time.Millisecond
	// everyKey has each key alone and repeated.
	everyKey = "123A456B789C*0#D112233AA445566BB778899CC**00##DD"
	// packet is the number of samples in 20 ms.
	packet = audio.Rate / 50
)

// A line is the way keys are sent and what happens to them on the way.
type line struct {
	tone, gap time.Duration // 50 ms if zero
	level     float64       // dB from -10 dBm0 a tone
	twist     float64       // dB, high over low
	low, high float64       // errors of frequency, as shares
	snr       float64       // dB, both tones over white noise; none if zero
}

// send returns the keys after lead samples of quiet, with random phases.
func (l line) send(keys string, lead int, random *rand.Rand) audio.PCM {
	if l.tone == 0 {
		l.tone, l.gap = 50*ms, 50*ms
	}
	gain := func(dB float64) float64 { return math.Pow(10, dB/20) }
	lowPeak, highPeak := 7200*gain(l.level-l.twist/2), 7200*gain(l.level+l.twist/2)
	wave := make([]float64, lead)
	for _, key := range keys {
		low, high, _ := Tones(key)
		lowPhase, highPhase := random.Float64(), random.Float64()
		for i := range audio.Silence(l.tone) {
			t := float64(i) / audio.Rate
			wave = append(wave, lowPeak*math.Sin(2*math.Pi*(low*(1+l.low)*t+lowPhase))+
				highPeak*math.Sin(2*math.Pi*(high*(1+l.high)*t+highPhase)))
		}
		wave = append(wave, make([]float64, len(audio.Silence(l.gap)))...)
	}
	wave = append(wave, make([]float64, 2*packet)...)
	pcm := make(audio.PCM, len(wave))
	for i, x := range wave {
		if l.snr != 0 {
			x += random.NormFloat64() * math.Hypot(lowPeak, highPeak) / math.Sqrt2 / gain(l.snr)
		}
		pcm[i] = g711.DecodeAlawFrame(g711.EncodeAlawFrame(int16(max(min(x, 32000), -32000))))
	}
	return pcm
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func read(pcm audio.PCM) string {
	var text strings.Builder
	for _, k := range new(Decoder).Write(pcm) {
		text.WriteRune(k.Key)
	}
	return text.String()
}

func TestPoorLines(t *testing.T) {
	for name, l := range map[string]line{
		"clean":             {},
		"fast":              {tone: 40 * ms, gap: 40 * ms},
		"short":             {tone: 30 * ms, gap: 30 * ms},
		"slow":              {tone: 400 * ms, gap: 100 * ms},
		"faint":             {level: -30},
		"loud":              {level: 6},
		"high tone louder":  {twist: 10},
		"low tone louder":   {twist: -10},
		"sharp":             {low: 0.015, high: 0.015},
		"flat":              {low: -0.015, high: -0.015},
		"sharp and flat":    {low: 0.015, high: -0.015},
		"noisy":             {snr: 3},
		"slow and noisy":    {tone: 400 * ms, gap: 100 * ms, snr: 3},
		"a little of every": {tone: 40 * ms, gap: 40 * ms, level: -20, twist: -6, low: 0.01, high: -0.01, snr: 10},
	} {
		random := seeded()
		for lead := 0; lead < stepSamples; lead += 7 {
			if got := read(l.send(everyKey, lead, random)); got != everyKey {
				t.Errorf("%s, %d samples in: read %s", name, lead, got)
			}
		}
	}
}

func TestKeysWithNoGap(t *testing.T) {
	const keys = "0123456789*#ABCD147*2580"
	for lead := range stepSamples {
		if got := read(line{tone: 80 * ms}.send(keys, lead, seeded())); got != keys {
			t.Errorf("%d samples in: read %s", lead, got)
		}
	}
}

func TestWhatIsNoKey(t *testing.T) {
	random := seeded()
	noise := audio.Silence(time.Minute)
	for i := range noise {
		noise[i] = int16(3000 * random.NormFloat64())
	}
	sounds := map[string]audio.PCM{
		"noise":     noise,
		"clicks":    line{tone: 15 * ms, gap: 50 * ms}.send(everyKey, 13, random),
		"crosstalk": line{level: -45}.send(everyKey, 0, random),
		"low sharp": line{low: 0.035}.send(everyKey, 0, random),
		"high flat": line{high: -0.035}.send(everyKey, 0, random),
		"one tone":  line{twist: 20}.send(everyKey, 0, random),
	}
	for name, hz := range map[string][]float64{
		"kiss-off": {1400}, "handshake": {2300}, "both": {1400, 2300}, "dial tone": {350, 440}, "two keys": {697, 852, 1336},
	} {
		sounds[name] = slices.Concat(audio.Tone(100*ms, hz...), audio.Silence(100*ms), audio.Tone(900*ms, hz...), audio.Silence(100*ms))
	}
	for name, sound := range sounds {
		if got := read(sound); got != "" {
			t.Errorf("%s: read %s", name, got)
		}
	}
}

func TestOnePacketLostAnywhere(t *testing.T) {
	hole := make(audio.PCM, packet)
	random := seeded()
	for _, keys := range []string{"111", "***", "DDD", "555", "147", "A32"} {
		for at := 5 * packet; at < 11*packet; at += 7 {
			pcm := line{}.send(keys, 0, random)
			for name, damaged := range map[string]audio.PCM{
				"absent":   slices.Concat(pcm[:at], pcm[at+packet:]),
				"silenced": slices.Concat(pcm[:at], hole, pcm[at+packet:]),
				"late":     slices.Concat(pcm[:at], hole, pcm[at:]),
			} {
				if got := read(damaged); got != keys {
					t.Errorf("%s with the packet at sample %d %s: read %s", keys, at, name, got)
				}
			}
		}
	}
}

func TestTimes(t *testing.T) {
	for lead := range stepSamples {
		var d Decoder
		var keys []Key
		pcm := line{}.send("1#", packet+lead, seeded())
		for i := range pcm {
			for _, k := range d.Write(pcm[i : i+1]) {
				start := pcm[:packet+lead].Duration() + time.Duration(len(keys))*100*ms
				late := pcm[:i+1].Duration() - start - 50*ms
				if (k.Start-start).Abs() > 5*ms || (k.End-start-50*ms).Abs() > 5*ms || late > 32*ms {
					t.Errorf("the key at %v is %+v, told %v after its end", start, k, late)
				}
				keys = append(keys, k)
			}
		}
		if len(keys) != 2 {
			t.Errorf("read %+v", keys)
		}
	}
}

func TestSpeech(t *testing.T) {
	const text = `Hello, is anybody there? I have fallen in the bathroom and cannot get up. Please come quickly.
		Oh, ah, all right, I am on my way. Habitación ciento uno, llamada de auxilio. Aiuto, sono caduta, non riesco ad alzarmi.`
	for _, voice := range []string{"en", "es+f2", "it+f4", "ca+m3", "en+f5"} {
		for _, pitch := range []string{"30", "90"} {
			wav, err := exec.CommandContext(t.Context(), "espeak-ng", "--stdout", "-v", voice, "-p", pitch, text).Output()
			if err != nil {
				t.Fatal(err)
			}
			speech, err := audio.DecodeWAV(wav)
			if err != nil {
				t.Fatal(err)
			}
			if got := read(speech); got != "" {
				t.Errorf("%s at pitch %s: read %s in %v", voice, pitch, got, speech.Duration())
			}
		}
	}
}

func TestMultimonReadsOurTones(t *testing.T) {
	var pcm audio.PCM
	for _, key := range everyKey {
		tone, err := audio.DTMF(key, 50*ms)
		if err != nil {
			t.Fatal(err)
		}
		pcm = slices.Concat(pcm, tone, audio.Silence(50*ms))
	}
	// It takes raw samples at 22,050 Hz only.
	const rate = 22050
	var raw []byte
	for i := range (len(pcm) - 1) * rate / audio.Rate {
		at, part := i*audio.Rate/rate, i*audio.Rate%rate
		raw = binary.NativeEndian.AppendUint16(raw, uint16((int(pcm[at])*(rate-part)+int(pcm[at+1])*part)/rate))
	}
	multimon := exec.CommandContext(t.Context(), "multimon-ng", "-q", "-a", "DTMF", "-t", "raw", "-")
	multimon.Stdin = bytes.NewReader(raw)
	out, err := multimon.Output()
	if err != nil {
		t.Fatal(err)
	}
	if got := strings.NewReplacer("DTMF: ", "", "\n", "").Replace(string(out)); got != everyKey || read(pcm) != everyKey {
		t.Errorf("multimon-ng read %s, and we read %s", got, read(pcm))
	}
}

func FuzzDecoder(f *testing.F) {
	var seed []byte
	for _, sample := range (line{snr: 10}).send("11D", 0, seeded()) {
		seed = append(seed, g711.EncodeAlawFrame(sample))
	}
	f.Add(seed, uint8(159))
	f.Fuzz(func(t *testing.T, alaw []byte, chunk uint8) {
		pcm := make(audio.PCM, len(alaw))
		for i, b := range alaw {
			pcm[i] = g711.DecodeAlawFrame(b)
		}
		var d Decoder
		var keys []Key
		for part := range slices.Chunk(pcm, int(chunk)+1) {
			keys = append(keys, d.Write(part)...)
		}
		if whole := new(Decoder).Write(pcm); !slices.Equal(keys, whole) {
			t.Errorf("in chunks %v, but whole %v", keys, whole)
		}
		var previous Key
		for _, k := range keys {
			if _, _, ok := Tones(k.Key); !ok || k.Start < 0 || k.Start >= k.End || k.End > pcm.Duration() || k.End < previous.End {
				t.Errorf("%+v after %+v in %v", k, previous, pcm.Duration())
			}
			previous = k
		}
	})
}

func BenchmarkSecondOfKeys(b *testing.B) {
	pcm := line{snr: 10}.send("1234567890", 0, seeded())[:audio.Rate]
	var d Decoder
	for b.Loop() {
		d.Write(pcm)
	}
}
