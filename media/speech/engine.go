package speech

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// engine plans the process that will speak a checked language and a plain text.
type engine func(language, text string) job

func newEngine(o Options) (engine, error) {
	if o.Engine != "command" && len(o.Command) > 0 {
		return nil, errors.New(`a speech command is set, but the engine is not "command"`)
	}
	voices := maps.Clone(o.Voices)
	switch o.Engine {
	case "", "espeak-ng":
		return espeak(voices, o.Speed), checkVoices(voices, espeakVoice, "es-419 or en+f3")
	case "festival":
		return festival(voices, o.Speed), checkVoices(voices, festivalVoice, "pc_diphone")
	case "command":
		return command(slices.Clone(o.Command), voices, o.Speed), checkCommand(o.Command)
	}
	return nil, fmt.Errorf("unknown speech engine %q: use espeak-ng, festival or command", o.Engine)
}

func checkVoices(voices map[string]string, valid *regexp.Regexp, example string) error {
	for _, language := range slices.Sorted(maps.Keys(voices)) {
		if !valid.MatchString(voices[language]) {
			return fmt.Errorf("speech voice %q for %s is not a name such as %s", voices[language], language, example)
		}
	}
	return nil
}

const espeakWordsPerMinute = 175

var espeakVoice = regexp.MustCompile(`^\w[\w+/-]*$`)

// espeak runs espeak-ng, which reads SSML only when given -m.
func espeak(voices map[string]string, speed float64) engine {
	pace := strconv.Itoa(int(espeakWordsPerMinute * speed))
	return func(language, text string) job {
		const utf8Input = "1"
		voice := cmp.Or(voices[language], language)
		return job{
			argv:  []string{"espeak-ng", "--stdin", "--stdout", "-z", "-b", utf8Input, "-v", voice, "-s", pace},
			input: text + "\n",
			// It would otherwise call on a sound server that it has no use for.
			env:    []string{"PULSE_SERVER="},
			advice: "check that the espeak-ng package is installed and that `espeak-ng --voices` lists " + voice,
		}
	}
}

var placeholder = regexp.MustCompile(`\{[a-z]+\}`)

func checkCommand(argv []string) error {
	if len(argv) == 0 || argv[0] == "" {
		return errors.New(`the speech engine "command" needs a command: a program and its arguments`)
	}
	known := []string{"{language}", "{voice}", "{speed}", outputFile}
	for _, name := range placeholder.FindAllString(strings.Join(argv, " "), -1) {
		if !slices.Contains(known, name) {
			return fmt.Errorf("speech command has %s, but only %s are filled in; the text comes on standard input",
				name, strings.Join(known, ", "))
		}
	}
	return nil
}

// command runs a program of the site's choosing.
func command(template []string, voices map[string]string, speed float64) engine {
	return func(language, text string) job {
		fill := strings.NewReplacer(
			"{language}", language,
			"{voice}", cmp.Or(voices[language], language),
			"{speed}", strconv.FormatFloat(speed, 'f', -1, 64),
		)
		argv := make([]string, len(template))
		for i, arg := range template {
			argv[i] = fill.Replace(arg)
		}
		return job{
			argv:   argv,
			input:  text + "\n",
			advice: "the command must read text on standard input and write WAV to {output} or standard output",
		}
	}
}
