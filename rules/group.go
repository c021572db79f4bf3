package rules

import (
	"slices"
	"strings"
	"time"
)

// NoCall is the built-in group that rings nobody. It cannot be defined or
// escalated to, and may also be spelled no-call or no_call.
const NoCall = "no call"

// Mode is the order in which a group's phones ring.
type Mode string

// The modes of a group.
const (
	Sequential   Mode = "sequential"   // one at a time, as listed
	Simultaneous Mode = "simultaneous" // all at once
	LongestIdle  Mode = "longest-idle" // one at a time, whoever has waited longest first
)

// Confirm is what a listener must do to take an alarm.
type Confirm string

// The ways to confirm.
const (
	ConfirmKey    Confirm = "key"    // press a key
	ConfirmAnswer Confirm = "answer" // pick up
)

// Group is a set of phones and the way they are rung.
type Group struct {
	Name          string
	Mode          Mode
	Phones        []string
	Ring          time.Duration // how long one attempt rings
	Confirm       Confirm
	Repeat        int    // times the text is spoken to one listener
	EscalateTo    string // another group, or "" for none
	EscalateAfter int    // rounds before escalating
}

func (g Group) clone() Group {
	g.Phones = slices.Clone(g.Phones)
	return g
}

func isNoCall(name string) bool {
	folded := Fold(name)
	return folded == NoCall || folded == "no-call" || folded == "no_call"
}

// indexGroups checks each group by itself and files it under its folded name.
func (b *builder) indexGroups() {
	for i, g := range b.spec.Groups {
		name := Fold(g.Name)
		_, taken := b.groups[name]
		switch {
		case name == "":
			b.refuse(InGroups, i, "a group needs a name")
		case isNoCall(name):
			b.refuse(InGroups, i, "%q is built in and cannot be defined", g.Name)
		case taken:
			b.refuse(InGroups, i, "group %q is defined twice (names ignore case and accents)", g.Name)
		default:
			b.groups[name] = i
		}
		if want := g.lacks(); want != "" {
			b.refuse(InGroups, i, "group %q needs %s", g.Name, want)
		}
	}
}

// lacks names the first thing without which the group cannot be rung.
func (g Group) lacks() string {
	switch {
	case len(g.Phones) == 0:
		return "at least one phone"
	case g.Mode != Sequential && g.Mode != Simultaneous && g.Mode != LongestIdle:
		return "a mode: sequential, simultaneous or longest-idle"
	case g.Confirm != ConfirmKey && g.Confirm != ConfirmAnswer:
		return "a way to confirm: key or answer"
	case g.Ring <= 0:
		return "a ring time"
	case g.Repeat < 1:
		return "to speak its text at least once"
	case g.EscalateTo != "" && g.EscalateAfter < 1:
		return "at least one round before it escalates"
	}
	return ""
}

// linkGroups resolves escalations and refuses each loop once, at its first group.
func (b *builder) linkGroups() {
	groups := b.spec.Groups
	for i, g := range groups {
		switch {
		case g.EscalateTo == "":
		case isNoCall(g.EscalateTo):
			b.refuse(InEscalation, i, "group %q cannot escalate to %q: the alarm would be dropped", g.Name, NoCall)
		default:
			groups[i].EscalateTo = b.resolve(InEscalation, i, g.EscalateTo)
		}
	}
	for i, g := range groups {
		chain := b.escalation(g.Name)
		if len(chain) == 0 || slices.Min(chain) != i || groups[chain[len(chain)-1]].EscalateTo != g.Name {
			continue
		}
		var loop strings.Builder
		for _, member := range chain {
			loop.WriteString(groups[member].Name + " -> ")
		}
		b.refuse(InEscalation, i, "escalation loop: %s%s", loop.String(), g.Name)
	}
}

// escalation lists, once each, the groups an alarm can reach from the named one.
func (p *Plan) escalation(name string) []int {
	var chain []int
	seen := make([]bool, len(p.spec.Groups))
	for {
		i, ok := p.groups[Fold(name)]
		if !ok || seen[i] {
			return chain
		}
		chain, seen[i] = append(chain, i), true
		name = p.spec.Groups[i].EscalateTo
	}
}
