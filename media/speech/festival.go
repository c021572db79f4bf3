package speech

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// festivalVoice keeps a voice's name to what is safe in a Scheme expression.
var festivalVoice = regexp.MustCompile(`^\w+$`)

// festivalFailure is how text2wave reports a fault. It then exits 0, leaving
// the sentences it had managed so far.
var festivalFailure = regexp.MustCompile(`SIOD ERROR|no rule matches`)

// festivalWord matches a word, number or time with at most one mark after it.
// Festival crashes on a sentence that is only punctuation.
var festivalWord = regexp.MustCompile(`[\pL\d]+([.,:'·][\pL\d]+)*[.,:;?!]?`)

// festivalLanguages gives Festival's name for a language, and the letters
// beyond ASCII that its voices can read. Any other letter stops them dead.
var festivalLanguages = map[string]struct{ name, letters string }{
	"ca": {"catalan", "àçèéíïòóúü·"},
	"en": {"english", ""},
	"es": {"spanish", "áéíñóúü"},
	"it": {"italian", "àèéìòù"},
}

// festival runs text2wave. Standard input has no file name from which to guess
// a mode such as SABLE, so it is read as plain text.
func festival(voices map[string]string, speed float64) engine {
	// Diphone voices obey Duration_Stretch, which some preset; HTS voices have
	// a setting of their own.
	pace := fmt.Sprintf(`(Parameter.set 'Duration_Stretch (/ (or (Parameter.get 'Duration_Stretch) 1) %.3f))`+
		` (defvar hts_engine_params nil) (set! hts_engine_params (cons '("-r" %.3[1]f) hts_engine_params))`, speed)
	return func(language, text string) job {
		base, _, _ := strings.Cut(strings.ToLower(strings.ReplaceAll(language, "_", "-")), "-")
		known := festivalLanguages[base]
		// Festival's own language.select would settle for a foreign voice.
		choose := fmt.Sprintf(`(voice.select (or (car (voice.find '((language %s)))) (error "no voice for %[1]s")))`,
			cmp.Or(known.name, base))
		if voice, ok := voices[language]; ok {
			choose = "(voice_" + strings.TrimPrefix(voice, "voice_") + ")"
		}
		return job{
			argv:    []string{"text2wave", "-eval", "(begin " + choose + " " + pace + ")", "-o", outputFile},
			input:   festivalText(text, known.letters) + "\n",
			failure: festivalFailure,
			advice:  "check that the festival package and a festvox voice for " + language + " are installed",
		}
	}
}

// festivalText writes the words of text in Latin-1, using only ASCII and the
// given letters. Other letters lose their accents.
func festivalText(text, letters string) string {
	text = strings.Map(func(r rune) rune {
		if r == '’' {
			return '\''
		}
		if r <= unicode.MaxLatin1 && strings.ContainsRune(letters, unicode.ToLower(r)) {
			return r
		}
		if bare := norm.NFKD.String(string(r))[0]; bare <= unicode.MaxASCII {
			return rune(bare)
		}
		return ' '
	}, text)
	var latin1 []byte
	for _, word := range festivalWord.FindAllString(text, -1) {
		if strings.ContainsFunc(word, unicode.IsDigit) {
			word = strings.ReplaceAll(word, "'", " ") // the rules for numbers know no apostrophe
		}
		for _, r := range word + " " {
			latin1 = append(latin1, byte(r))
		}
	}
	return string(latin1)
}
