package fit

import (
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"tocsin/internal/protocol/checksum"
	"tocsin/internal/protocol/hexkeys"
	"tocsin/internal/protocol/profile"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 9)) }

// sealed returns frames of random digits under a rule.
func sealed(random *rand.Rand, rule checksum.Rule, length, n int) []string {
	frames := make([]string, n)
	for i := range frames {
		frame := make(hexkeys.Digits, length)
		for j := range frame {
			frame[j] = byte(random.IntN(16))
		}
		if rule.Algorithm != nil {
			rule.Seal(frame)
		}
		frames[i] = frame.Keys()
	}
	return frames
}

// calls returns frames as a built-in profile's terminals send them.
func calls(t *testing.T, random *rand.Rand, name string, n int) []string {
	t.Helper()
	p, err := profile.Find(name, "")
	if err != nil {
		t.Fatal(err)
	}
	types, elements := []string{"medical", "fire", "fall", "battery", "test"}, []string{"terminal", "pull cord", "pendant"}
	frames := make([]string, n)
	for i := range frames {
		if frames[i], err = p.Encode(fmt.Sprint(random.IntN(10000)), types[random.IntN(5)], elements[random.IntN(3)]); err != nil {
			t.Fatal(err)
		}
	}
	return frames
}

func framesOf(keys []string) []Frame {
	frames := make([]Frame, len(keys))
	for i := range keys {
		frames[i] = Frame{strconv.Itoa(i), keys[i]}
	}
	return frames
}

func find(t *testing.T, keys []string) Result {
	t.Helper()
	result, err := Find(t.Context(), framesOf(keys))
	if err != nil {
		t.Fatal(err)
	}
	return result
}

var undivided = regexp.MustCompile(`name: ignored, digits: ([2-9]|\d\d)}`)

// pasted makes a profile of a finding, naming an account and an event as an installer would.
func pasted(t *testing.T, r Result) *profile.Profile {
	t.Helper()
	if r.Verdict != Found {
		t.Fatalf("verdict %s, with %v", r.Verdict, r.Candidates)
	}
	field := undivided.FindStringSubmatch(r.YAML())
	digits, _ := strconv.Atoi(field[1])
	text := strings.Replace(r.YAML(), field[0], fmt.Sprintf("name: account, digits: %d}\n  - {name: event, digits: 1}", digits-1), 1)
	text += "commands: {request: 1, ack: 2, talk: 3, disconnect: 4, terminal_ack: 5}\nevents: [{code: 1, type: fire}]\n"
	p, err := profile.Parse("pasted.yaml", []byte(text))
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return p
}

func randomRule(random *rand.Rand) (rule checksum.Rule, length int) {
	digits := 1 + random.IntN(4)
	if random.IntN(3) == 0 {
		digits = min(digits, 2)
		modulus := []int64{1 << (4 * digits), 1<<(4*digits) - 1}[random.IntN(2)]
		rule.Algorithm = checksum.Sum{Modulus: modulus, Start: uint32(random.Int64N(modulus)), Negate: random.IntN(2) == 0}
	} else {
		width := max(4, 4*digits-random.IntN(4))
		rule.Algorithm = checksum.CRC{
			Width: width, Polynomial: random.Uint32N(1<<width) | 1, Start: random.Uint32N(1 << width), FinalXOR: random.Uint32N(1 << width),
			ReflectIn: random.IntN(2) == 0, ReflectOut: random.IntN(2) == 0,
		}
	}
	before, covered, after := random.IntN(3), 6+random.IntN(3), random.IntN(2)
	rule.Span = checksum.Span{Start: before, End: before + covered}
	rule.Field = checksum.Span{Start: rule.Span.End, End: rule.Span.End + digits}
	if random.IntN(4) == 0 {
		rule.Field = checksum.Span{Start: before, End: before + digits}
		rule.Span = checksum.Span{Start: rule.Field.End, End: rule.Field.End + covered}
	}
	rule.Feed = []checksum.Feed{checksum.Bytes, checksum.Nibbles, checksum.ASCII}[random.IntN(3)]
	rule.LowFirst = digits == 4 && random.IntN(2) == 0
	return rule, before + covered + digits + after
}

func TestAPastedFindingAcceptsFreshFrames(t *testing.T) {
	for seed := range 12 {
		random := seeded(seed)
		rule, length := randomRule(random)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Log(Candidate{Rule: rule})
			p := pasted(t, find(t, sealed(random, rule, length, 8+24/rule.Field.Len()/rule.Field.Len())))
			for _, keys := range sealed(random, rule, length, 50) {
				if err := p.Check(keys); err != nil {
					t.Fatalf("%s: %v", keys, err)
				}
				damaged, _ := hexkeys.Parse(keys)
				if damaged[rule.Field.End-1] ^= 1; p.Check(damaged.Keys()) == nil {
					t.Fatalf("%s is accepted as %s", keys, damaged)
				}
			}
		})
	}
}

func TestFindsTheBuiltInProfiles(t *testing.T) {
	for name, want := range map[string]string{
		"neat": "CRC-16/IBM-3740 of digits 2-11 as bytes, sent in 12-15",
		"bio":  "negated sum (modulus 256, start 0) of digits 1-8 as bytes, sent in 9-10",
	} {
		r := find(t, calls(t, seeded(1), name, 10))
		if r.Verdict != Found || r.Candidates[0].String() != want {
			t.Errorf("%s: %s %v, want %s", name, r.Verdict, r.Candidates, want)
		}
	}
}

func TestFindsUnusualRules(t *testing.T) {
	span := func(start, end int) checksum.Span { return checksum.Span{Start: start, End: end} }
	arc := checksum.CRC{Width: 16, Polynomial: 0x8005, ReflectIn: true, ReflectOut: true}
	for _, c := range []struct {
		name        string
		field, span checksum.Span
		length      int
		algorithm   checksum.Algorithm
	}{
		{"wide, in no catalogue", span(6, 14), span(0, 6), 14, checksum.CRC{Width: 32, Polynomial: 0x9A3B51C7}},
		{"even polynomial", span(8, 12), span(0, 8), 12, checksum.CRC{Width: 16, Polynomial: 0x5A36}},
		{"in the middle", span(4, 8), span(0, 12), 12, arc},
		{"far from its span", span(7, 11), span(0, 4), 11, arc},
		{"odd modulus", span(8, 10), span(0, 8), 10, checksum.Sum{Modulus: 97}},
	} {
		rule := checksum.Rule{Layout: checksum.Layout{Field: c.field, Span: c.span, Feed: checksum.Bytes}, Algorithm: c.algorithm}
		if r := find(t, sealed(seeded(2), rule, c.length, 12)); r.Verdict != Found || r.Candidates[0].Rule != rule {
			t.Errorf("%s: %s %v", c.name, r.Verdict, r.Candidates)
		}
	}
}

func TestNamesFramesThatItLeavesOut(t *testing.T) {
	for _, name := range []string{"neat", "bio"} {
		for _, corrupt := range []int{0, 6} {
			frames := calls(t, seeded(3), name, 12)
			frames[corrupt] = frames[corrupt][:5] + "C" + frames[corrupt][6:]
			r := find(t, append(frames, frames[3][1:], "title", frames[4]))
			var named []string
			for _, remark := range r.LeftOut {
				named = append(named, remark.Source)
			}
			if want := []string{"13", "12", strconv.Itoa(corrupt)}; r.Verdict != Found || r.Used != 12 || !slices.Equal(named, want) {
				t.Errorf("%s: %s from %d frames, leaving out %v; want to leave out %v", name, r.Verdict, r.Used, r.LeftOut, want)
			}
		}
	}
}

func TestChanceIsNeverAFinding(t *testing.T) {
	for seed := range 10 {
		random := seeded(seed)
		frames := sealed(random, checksum.Rule{}, 8, 2+seed)
		if seed%2 == 0 { // real fields, with the checksum cut off
			for i, keys := range calls(t, random, "neat", len(frames)) {
				frames[i] = keys[3:11]
			}
		}
		if r := find(t, frames); r.Verdict == Found || r.YAML() != "" {
			t.Errorf("found %v in %v", r.Candidates, frames)
		}
	}
}

func TestSaysWhenFramesProveTooLittle(t *testing.T) {
	if r := find(t, calls(t, seeded(4), "neat", 2)); r.Verdict != Weak || r.Candidates[0].Name != "CRC-16/IBM-3740" {
		t.Errorf("two frames: %s %v", r.Verdict, r.Candidates)
	}

	neat, _ := profile.Find("neat", "")
	var neighbours []string
	for room := range 10 {
		keys, _ := neat.Encode(fmt.Sprint(100+room), "medical", "pendant")
		neighbours = append(neighbours, keys)
	}
	if r := find(t, neighbours); r.Verdict != TooAlike || fmt.Sprint(r.Steady) != "[1-6 8-11]" {
		t.Errorf("one digit varies: %s, steady %v", r.Verdict, r.Steady)
	}
}

func TestListsRivalsThatTheFramesCannotTellApart(t *testing.T) {
	// While the first two digits are equal, a sum may cover either of them.
	rule := checksum.Rule{
		Layout:    checksum.Layout{Field: checksum.Span{Start: 8, End: 9}, Span: checksum.Span{Start: 1, End: 8}, Feed: checksum.Nibbles},
		Algorithm: checksum.Sum{Modulus: 16},
	}
	frames := sealed(seeded(5), rule, 9, 24)
	for i, keys := range frames {
		frames[i] = keys[7:8] + keys[1:]
	}
	r := find(t, frames)
	if r.Verdict != Ambiguous || !slices.ContainsFunc(r.Candidates, func(c Candidate) bool { return c.Rule == rule }) {
		t.Errorf("%s %v", r.Verdict, r.Candidates)
	}
}

func TestLimits(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := Find(ctx, framesOf(sealed(seeded(6), checksum.Rule{}, 64, 20))); err != nil || !r.CutShort || r.Verdict != None {
		t.Errorf("after its context ended: %+v, %v", r, err)
	}
	for want, frames := range map[string][]string{
		"at least 2":        {"1234", "1234"},
		"limit of 64 keys":  {strings.Repeat("1", 65)},
		"the limit of 1000": make([]string, MaxFrames+1),
	} {
		if _, err := Find(t.Context(), framesOf(frames)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRead(t *testing.T) {
	for _, text := range []string{
		"12*4\n#56A\n",
		"\ufeff\"12 *4\",\r\n\r\n  #5-6A  ",
		"\xff\xfe1\x002\x00*\x004\x00\n\x00#\x005\x006\x00A\x00",
		`{"caller": "101", "frames": ["12*4", "", "#56A"]}`,
	} {
		frames, err := Read("f", []byte(text))
		if err != nil || len(frames) != 2 || frames[0] != (Frame{"f:1", "12*4"}) || frames[1].Keys != "#56A" {
			t.Errorf("%q gives %v, %v", text, frames, err)
		}
	}
	for text, want := range map[string]string{
		`{"frames": [12]}`: "not a capture", strings.Repeat("1\n", MaxFrames+1): "1000 frames", strings.Repeat("1", MaxFile+1): "1024 KiB",
	} {
		if _, err := Read("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzFind(f *testing.F) {
	f.Add([]byte("1236\n2349\n1113\n4048\n0000\n9009\n123"))
	f.Add([]byte(`{"frames": ["1", "2"]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		frames, _ := Read("f", data)
		frames = slices.DeleteFunc(frames, func(f Frame) bool { return len(f.Keys) > 10 }) // to keep runs short
		if r, err := Find(t.Context(), frames); err == nil && (r.Verdict == Found) != (r.YAML() != "") {
			t.Errorf("verdict %s with %q", r.Verdict, r.YAML())
		}
	})
}
