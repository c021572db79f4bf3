package e2e

import (
	"tocsin/internal/prompt"
	"tocsin/internal/server"
	"tocsin/internal/sim"
	"tocsin/media/audio"
)

// A call is what a carer's phone goes through. Its steps chain, and end the test if they fail.
type call struct {
	*sim.Call
	w        *world
	language string
}

// rings waits for a call to number, or to any number if it is empty.
func (w *world) rings(number string) *call {
	w.Helper()
	return w.ringsAt(w.pbx, number)
}

func (w *world) ringsAt(agent *sim.Agent, number string) *call {
	w.Helper()
	incoming, err := agent.Next(w.ctx(), number)
	if err != nil {
		w.Fatalf("%s did not ring: %v", number, err)
	}
	return &call{incoming, w, "en"}
}

// expectRung checks every number that the PBX has been asked to ring, in order.
func (w *world) expectRung(numbers ...string) {
	w.Helper()
	var rung []string
	for _, c := range w.pbx.Calls() {
		rung = append(rung, c.Number)
	}
	w.expectLines(rung, numbers...)
}

func (w *world) speech(language, text string) audio.PCM {
	w.Helper()
	return need(need(server.NewSpeaker(w.cfg))(w).Render(w.ctx(), language, text))(w)
}

func (c *call) in(language string) *call {
	c.language = language
	return c
}

// about checks the room that the phone's display shows.
func (c *call) about(origin string) *call {
	c.w.Helper()
	if c.CallerNumber != origin {
		c.w.Fatalf("%s was rung about %s, not %s", c.Number, c.CallerNumber, origin)
	}
	return c
}

func (c *call) answers() *call {
	c.w.Helper()
	c.w.must(c.Answer())
	return c
}

func (c *call) rejects(status int) {
	c.w.Helper()
	c.w.must(c.Reject(status))
}

func (c *call) hearsSound(what string, sound audio.PCM) *call {
	c.w.Helper()
	if _, err := c.Hear(c.w.ctx(), sound); err != nil {
		c.w.Fatalf("%s did not hear %q: %v", c.Number, what, err)
	}
	return c
}

func (c *call) hears(text string) *call {
	c.w.Helper()
	return c.hearsSound(text, c.w.speech(c.language, text))
}

func (c *call) hearsPhrase(phrase prompt.Phrase) *call {
	c.w.Helper()
	return c.hears(prompt.Text(c.language, phrase))
}

func (c *call) presses(keys string) *call {
	c.w.Helper()
	c.w.must(c.Press(keys))
	return c
}

// confirms presses 1 and is acknowledged, and Tocsin hangs up.
func (c *call) confirms() *call {
	c.w.Helper()
	return c.presses("1").hearsPhrase(prompt.Confirmed).ends()
}

// takes is a carer doing all that is asked.
func (c *call) takes(text string) *call {
	c.w.Helper()
	return c.answers().hears(text).confirms()
}

func (c *call) ends() *call {
	c.w.Helper()
	select {
	case <-c.Done():
	case <-c.w.ctx().Done():
		c.w.Fatalf("the call to %s did not end", c.Number)
	}
	return c
}

func (c *call) isStillUp() *call {
	c.w.Helper()
	select {
	case <-c.Done():
		c.w.Fatalf("the call to %s has ended", c.Number)
	default:
	}
	return c
}
