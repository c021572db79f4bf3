// Package fit finds the checksum of an unknown protocol from captured frames.
//
// It tries every place for the check digits, every span and every way to feed
// it. For each, the differences between frames reveal a CRC's polynomial or a
// sum's modulus, since start and final XOR are the same in all and drop out.
// Something always fits a few frames, so each fit is then weighed against chance.
package fit

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"tocsin/internal/protocol/checksum"
	"tocsin/internal/protocol/hexkeys"
)

// MaxFrames is the most frames that Find takes.
const MaxFrames = 1000

// A Verdict says how far a Result can be trusted.
type Verdict string

// Only Found is a finding.
const (
	Found     Verdict = "found"
	Ambiguous Verdict = "ambiguous" // a rival fits nearly as well, and disagrees on other frames
	TooAlike  Verdict = "too-alike" // too few digits vary to pin a checksum down
	Weak      Verdict = "weak"      // the best fit may be chance
	None      Verdict = "none"
)

// A Remark is about one frame.
type Remark struct {
	Frame
	Reason string `json:"reason"`
}

// A Candidate is a checksum that fits the frames, or all but one or two.
type Candidate struct {
	checksum.Rule
	Name string // in the catalogue, if it is there
	// Evidence is in bits: chance alone gives so good a fit once in 2^Evidence tries.
	Evidence float64
	misfits  []int
}

// A Result is what Find made of the frames.
type Result struct {
	Verdict Verdict
	Length  int // of the frames that were used
	Used    int // how many different ones there were
	// Candidates has the best fit first, and then rivals that disagree with it.
	Candidates []Candidate
	LeftOut    []Remark
	// Steady digits are the same in every frame, so nothing shows whether the
	// checksum covers them.
	Steady []checksum.Span
	// CutShort says that the search ended before it had tried every layout.
	CutShort bool
}

// Find searches until it has tried every layout, the usual ones first, or ctx ends.
func Find(ctx context.Context, frames []Frame) (Result, error) {
	if len(frames) > MaxFrames {
		return Result{}, fmt.Errorf("there are %d frames, over the limit of %d", len(frames), MaxFrames)
	}
	s, leftOut := newSearch(frames)
	if len(s.frames) < 2 {
		reason := ""
		if len(leftOut) > 0 {
			reason = fmt.Sprintf(" (%s: %s)", leftOut[0].Source, leftOut[0].Reason)
		}
		return Result{}, fmt.Errorf("it takes at least 2 different frames of one length, and 10 are better; got %d%s", len(s.frames), reason)
	}

	s.try(ctx, s.usual)
	verdict, candidates := s.judge()
	// After a finding, look further only for a longer checksum of which it is a part.
	s.try(ctx, func(l checksum.Layout) bool {
		return !s.usual(l) && (verdict != Found || overlap(l.Field, candidates[0].Field))
	})

	result := Result{Length: s.length, Used: len(s.frames), LeftOut: leftOut, Steady: s.steadySpans(), CutShort: ctx.Err() != nil}
	if result.Verdict, result.Candidates = s.judge(); result.Verdict == Found {
		for _, i := range result.Candidates[0].misfits {
			result.LeftOut = append(result.LeftOut, Remark{s.sources[i], "it fails the checksum that fits the others"})
		}
	}
	return result, nil
}

// A search holds different frames of one length, and what has fitted them so far.
type search struct {
	frames  []hexkeys.Digits
	sources []Frame
	length  int
	varies  []bool // for each digit
	spare   int    // how many frames may be corrupt
	fits    map[checksum.Rule]Candidate
}

// newSearch keeps the frames of the commonest length.
func newSearch(frames []Frame) (s *search, leftOut []Remark) {
	s = &search{fits: map[checksum.Rule]Candidate{}}
	var distinct []hexkeys.Digits
	var sources []Frame
	seen, counts := map[string]bool{}, map[int]int{}
	for _, frame := range frames {
		if digits, err := hexkeys.Parse(frame.Keys); err != nil {
			leftOut = append(leftOut, Remark{frame, err.Error()})
		} else if len(digits) > 0 && !seen[digits.String()] {
			seen[digits.String()] = true
			counts[len(digits)]++
			distinct, sources = append(distinct, digits), append(sources, frame)
		}
	}
	for _, length := range slices.Sorted(maps.Keys(counts)) {
		if counts[length] >= counts[s.length] {
			s.length = length
		}
	}
	s.varies = make([]bool, s.length)
	for i, digits := range distinct {
		if len(digits) != s.length {
			leftOut = append(leftOut, Remark{sources[i], fmt.Sprintf("it has %d keys, and most have %d", len(digits), s.length)})
			continue
		}
		s.frames, s.sources = append(s.frames, digits), append(s.sources, sources[i])
		for j, digit := range digits {
			s.varies[j] = s.varies[j] || digit != s.frames[0][j]
		}
	}
	switch n := len(s.frames); {
	case n >= 16:
		s.spare = 2
	case n >= 5:
		s.spare = 1
	}
	return s, leftOut
}

func (s *search) try(ctx context.Context, wanted func(checksum.Layout) bool) {
	for layout := range s.layouts {
		if !wanted(layout) {
			continue
		}
		if ctx.Err() != nil {
			return
		}
		t := s.newTrial(layout)
		t.fitSums()
		t.fitCRCs()
	}
}

func (s *search) steadySpans() []checksum.Span {
	var spans []checksum.Span
	for i, varies := range s.varies {
		switch {
		case varies:
		case i > 0 && !s.varies[i-1]:
			spans[len(spans)-1].End++
		default:
			spans = append(spans, checksum.Span{Start: i, End: i + 1})
		}
	}
	return spans
}

// byEvidence puts the strongest first, in an order that is the same in every run.
func byEvidence(a, b Candidate) int {
	if order := cmp.Compare(b.Evidence, a.Evidence); order != 0 {
		return order
	}
	return cmp.Compare(a.String(), b.String())
}
