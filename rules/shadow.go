package rules

import (
	"iter"
	"maps"
	"math/big"
	"slices"
	"time"
)

// searchSteps bounds the comparisons in one search, whatever the rules.
const searchSteps = 50_000_000

// shadowSearch finds rules that earlier ones, alone or together, leave nothing to.
//
// There are endless alarms, but few that the rules can tell apart. For each of
// a rule's hardest-to-cover types and origins, the search subtracts the times of
// the earlier rules that match from the rule's own. If any time is left, it lives.
type shadowSearch struct {
	matchers  []matcher
	times     []big.Int       // for each rule, a bit for each distinct moment it covers
	steps     int             // left to spend
	technical map[string]bool // folded types
}

func newShadowSearch(p *Plan, steps int) *shadowSearch {
	s := &shadowSearch{matchers: p.matchers, times: make([]big.Int, len(p.matchers)), steps: steps, technical: map[string]bool{}}
	for _, alarmType := range p.spec.Technical {
		s.technical[Fold(alarmType)] = true
	}
	moments := p.distinctMoments()
	for i := range p.matchers {
		for bit, at := range slices.Backward(moments) { // highest first, to allocate once
			if p.matchers[i].coversTime(at) {
				s.times[i].SetBit(&s.times[i], bit, 1)
			}
		}
	}
	return s
}

// distinctMoments returns one moment for each that the rules can tell apart. It
// supposes that any day may be a holiday, which errs on the side of a live rule.
func (p *Plan) distinctMoments() []moment {
	minutes := map[int]bool{0: true}
	for _, m := range p.matchers {
		for _, h := range m.Hours {
			minutes[h.start], minutes[h.end] = true, true
		}
	}
	holidays := [][2]Days{{0, 0}}
	if !p.calendar.empty() {
		holidays = append(holidays, [2]Days{Holiday, 0}, [2]Days{0, Holiday}, [2]Days{Holiday, Holiday})
	}
	var moments []moment
	for minute := range minutes {
		for day := time.Sunday; day <= time.Saturday; day++ {
			for _, h := range holidays {
				moments = append(moments, moment{Weekday(day) | h[0], Weekday((day+6)%7) | h[1], minute})
			}
		}
	}
	return moments
}

// shadows reports whether a rule is dead, and which earlier rules take its alarms.
func (s *shadowSearch) shadows(rule int) (earlier []int, dead bool) {
	types := s.matchers[rule].foldedTypes
	if len(types) == 0 {
		types = []string{""} // no rule lists it, so it stands for all unlisted types
	}
	takers := map[int]bool{}
	for where := range s.hardestPlaces(rule) {
		for _, what := range types {
			if s.steps < 0 || s.survives(rule, where, what, takers) {
				return nil, false
			}
		}
	}
	return slices.Sorted(maps.Keys(takers)), true
}

// survives reports whether a rule wins at some time for one origin and type,
// and notes the earlier rules that win at its other times.
func (s *shadowSearch) survives(rule int, where place, what string, takers map[int]bool) bool {
	var left, taken big.Int
	left.Set(&s.times[rule])
	for i := 0; i < rule && left.Sign() != 0; i++ {
		m := &s.matchers[i]
		s.steps -= 1 + len(m.Origins) + len(m.Types)
		if !m.coversType(what, s.technical[what]) || !m.coversOrigin(where) {
			continue
		}
		s.steps -= len(left.Bits()) / 8
		if taken.And(&left, &s.times[i]).Sign() != 0 {
			left.Xor(&left, &taken)
			takers[i] = true
		}
	}
	return left.Sign() != 0
}

// hardestPlaces yields those of a rule's origins that the fewest earlier rules
// match. Along a range, cover can only drop just after an earlier range ends.
func (s *shadowSearch) hardestPlaces(rule int) iter.Seq[place] {
	return func(yield func(place) bool) {
		if len(s.matchers[rule].Origins) == 0 {
			yield(place{}) // stands for all unlisted origins
		}
		for _, own := range s.matchers[rule].Origins {
			if !yield(place{name: own.name, number: own.first}) {
				return
			}
			if own.first == own.last {
				continue
			}
			for _, earlier := range s.matchers[:rule] {
				s.steps -= len(earlier.Origins)
				for _, o := range earlier.Origins {
					endsInside := o.last != own.last && own.holds(place{number: o.last})
					if endsInside && !yield(place{number: o.last.next()}) {
						return
					}
				}
			}
		}
	}
}
