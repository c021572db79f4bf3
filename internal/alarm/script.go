package alarm

import (
	"context"
	"errors"
	"strings"
	"sync"
	"time"
	"unicode"

	"tocsin/internal/hunt"
	"tocsin/internal/pbx"
	"tocsin/internal/prompt"
	"tocsin/internal/store"
	"tocsin/media/audio"
	"tocsin/media/speech"
	"tocsin/rules"
)

const (
	keyConfirm = "1"
	keyPassOn  = "2"

	maxSpoken = 300 // characters, about 20 s

	breath     = 400 * time.Millisecond  // between the text and the keys
	repeatGap  = 1200 * time.Millisecond // before saying it all again
	lastChance = 3 * time.Second         // to find the key after the last time

	// Whoever answers waits for speech until speechPatience after the first
	// ring, and from then on for no longer than cachePatience.
	speechPatience = 3 * time.Second
	cachePatience  = 300 * time.Millisecond
)

var errPauseOver = errors.New("the pause is over")

// A script speaks one alarm. Failing speech, it has a tone and the origin's
// digits from recordings; failing those, a tone of Asterisk's own.
type script struct {
	speaker                *speech.Speaker
	language, text, origin string
	journal                hunt.Journal

	prepare, complain sync.Once
	due               time.Time
}

func newScript(speaker *speech.Speaker, language string, a store.Alarm, journal hunt.Journal) *script {
	return &script{speaker: speaker, language: language, text: spokenText(language, a), origin: a.Origin, journal: journal}
}

func spokenText(language string, a store.Alarm) string {
	text := store.Clip(a.Text, maxSpoken)
	if lastSpace := strings.LastIndex(text, " "); text != a.Text && lastSpace > len(text)/2 {
		text = text[:lastSpace]
	}
	if !strings.ContainsFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) {
		return prompt.Describe(language, a.Origin, a.Type)
	}
	return text
}

// Prepare makes the speech while the phone rings. Failures show when it is needed.
func (s *script) Prepare() {
	s.prepare.Do(func() {
		s.due = time.Now().Add(speechPatience)
		go func() {
			_, err := s.speaker.Say(context.Background(), s.language, s.text)
			for _, phrase := range []prompt.Phrase{prompt.Keys, prompt.Confirmed, prompt.PassedOn} {
				if err == nil {
					_, err = s.speaker.Say(context.Background(), s.language, prompt.Text(s.language, phrase))
				}
			}
		}()
	})
}

// Ask says the text and the keys until one is pressed.
func (s *script) Ask(ctx context.Context, call *pbx.Call, group rules.Group) (hunt.Reply, error) {
	t := &talk{script: s, ctx: ctx, call: call, keys: keyConfirm + keyPassOn}
	for range group.Repeat {
		t.sayText()
		t.pause(breath)
		t.say(prompt.Keys)
		t.pause(repeatGap)
	}
	t.pause(lastChance - repeatGap)
	switch t.key {
	case keyConfirm:
		return hunt.Confirms, nil
	case keyPassOn:
		return hunt.PassesOn, nil
	}
	return hunt.Silent, t.err
}

// Attend acknowledges the key. Where picking up was enough, the text is still to be said.
func (s *script) Attend(ctx context.Context, call *pbx.Call, group rules.Group) error {
	t := &talk{script: s, ctx: ctx, call: call}
	if group.Confirm == rules.ConfirmAnswer {
		for range group.Repeat {
			t.sayText()
			t.pause(repeatGap)
		}
	}
	t.say(prompt.Confirmed)
	t.pause(breath)
	return t.err
}

// Dismiss acknowledges the key that passes the alarm on.
func (s *script) Dismiss(ctx context.Context, call *pbx.Call) {
	t := &talk{script: s, ctx: ctx, call: call}
	t.say(prompt.PassedOn)
	t.pause(breath)
}

// A talk is a script's progress on one call. Once a key is pressed or the call
// is over, its steps do nothing.
type talk struct {
	*script
	ctx  context.Context
	call *pbx.Call
	keys string // that interrupt

	key string
	err error
}

func (t *talk) done() bool { return t.key != "" || t.err != nil }

func (t *talk) pause(d time.Duration) {
	if t.done() {
		return
	}
	ctx, cancel := context.WithTimeoutCause(t.ctx, d, errPauseOver)
	defer cancel()
	if t.key, t.err = t.call.AwaitKey(ctx, t.keys); errors.Is(t.err, errPauseOver) {
		t.err = nil
	}
}

func (t *talk) sayText() {
	if t.done() {
		return
	}
	clip, err := t.speak(t.text)
	if err != nil {
		t.fault("speech failed, so a tone and digits were played: " + err.Error())
	}
	t.play(clip, pbx.Digits(t.origin), func() audio.PCM { return prompt.Fallback(t.language, t.origin) })
}

func (t *talk) say(phrase prompt.Phrase) {
	if t.done() {
		return
	}
	clip, _ := t.speak(prompt.Text(t.language, phrase)) // the recording says the same
	t.play(clip, "", func() audio.PCM { return prompt.Recorded(t.language, phrase) })
}

func (t *talk) speak(text string) (speech.Clip, error) {
	ctx, cancel := context.WithTimeout(t.ctx, max(time.Until(t.due), cachePatience))
	defer cancel()
	clip, err := t.speaker.Say(ctx, t.language, text)
	if errors.Is(err, context.DeadlineExceeded) {
		err = errors.New("it was not ready when the phone was answered")
	}
	return clip, err
}

// play plays clip or, if there is none, the recording.
func (t *talk) play(clip speech.Clip, digits string, recording func() audio.PCM) {
	var err error
	if clip.Path == "" {
		clip, err = t.speaker.Keep(recording())
	}
	if err == nil {
		if t.key, t.err = t.call.Play(t.ctx, clip, t.keys); !errors.Is(t.err, pbx.ErrUnplayable) {
			return
		}
		err = t.err
	}
	t.fault("Asterisk could not play Tocsin's audio, so it played a tone; run `tocsin doctor`: " + err.Error())
	if t.key, t.err = t.call.Spell(t.ctx, digits, t.keys); errors.Is(t.err, pbx.ErrUnplayable) {
		t.err = nil
	}
}

// fault reports the alarm's first trouble with speech.
func (t *talk) fault(detail string) {
	if t.ctx.Err() != nil {
		return // it was cut short, not at fault
	}
	t.complain.Do(func() {
		t.journal.Record(store.Entry{At: time.Now(), Kind: store.KindFault, Outcome: store.FaultSpeech, Detail: detail})
	})
}
