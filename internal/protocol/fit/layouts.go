package fit

import (
	"math"
	"slices"

	"tocsin/internal/protocol/checksum"
)

// layouts yields every place for the check digits, with every span before or
// after them, or round them, in every feed and byte order.
func (s *search) layouts(yield func(checksum.Layout) bool) {
	for end := s.length; end > 0; end-- {
		for digits := 1; digits <= min(end, checksum.MaxDigits); digits++ {
			field := checksum.Span{Start: end - digits, End: end}
			if !slices.Contains(s.varies[field.Start:field.End], true) {
				continue
			}
			for _, span := range s.spansFor(field) {
				for _, feed := range []checksum.Feed{checksum.Bytes, checksum.Nibbles, checksum.ASCII} {
					layout := checksum.Layout{Field: field, Span: span, Feed: feed}
					if !yield(layout) {
						return
					}
					if layout.LowFirst = true; hasByteOrder(field) && !yield(layout) {
						return
					}
				}
			}
		}
	}
}

func (s *search) spansFor(field checksum.Span) []checksum.Span {
	var spans []checksum.Span
	for _, side := range []checksum.Span{{End: field.Start}, {Start: field.End, End: s.length}} {
		for start := side.Start; start < side.End; start++ {
			for end := side.End; end > start && slices.Contains(s.varies[start:end], true); end-- {
				spans = append(spans, checksum.Span{Start: start, End: end})
			}
		}
	}
	if field.Start > 0 && field.End < s.length {
		spans = append(spans, checksum.Span{End: s.length})
	}
	return spans
}

// usual reports whether the check digits are near an end, and near what they cover.
func (s *search) usual(l checksum.Layout) bool {
	const near = 2
	return min(l.Field.Start, s.length-l.Field.End) <= near &&
		max(l.Field.Start-l.Span.End, l.Span.Start-l.Field.End) <= near
}

// layoutCost is the bits that it takes to name a layout. The cheapest has its
// check digits last, and covers all the rest.
func (s *search) layoutCost(l checksum.Layout) float64 {
	place := math.Log2(float64(s.length))
	cost := math.Log2(checksum.MaxDigits) + math.Log2(3) + choiceCost(l.Field.End == s.length, place) +
		choiceCost(l.Span.Start == 0 || l.Span.Start == l.Field.End, place) +
		choiceCost(l.Span.End == l.Field.Start || l.Span.End == s.length, place)
	if hasByteOrder(l.Field) {
		cost++
	}
	// Among equals take the latest field and the longest span: the steady digits
	// of an account are more likely covered than not.
	const nudge = 1e-3
	for i := range s.length {
		if !l.Covers(i) {
			cost += nudge
		}
	}
	if overlap(l.Span, l.Field) {
		cost++
	}
	return cost + nudge*float64(s.length-l.Field.End)
}

func hasByteOrder(field checksum.Span) bool { return field.Len() > 2 && field.Len()%2 == 0 }

func overlap(a, b checksum.Span) bool { return a.Start < b.End && b.Start < a.End }
