package hexkeys

import (
	"slices"
	"strings"
	"testing"
)

func TestKeysAndHexAreOneAlphabet(t *testing.T) {
	digits, err := Parse("09aD*#eF")
	if err != nil || digits.String() != "09ADEFEF" || digits.Keys() != "09AD*#*#" {
		t.Errorf("got %s, sent as %s, %v", digits, digits.Keys(), err)
	}
	for _, text := range []string{"G", "1 2", "１", strings.Repeat("1", MaxFrame+1)} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("09aD*#eF")
	f.Fuzz(func(t *testing.T, text string) {
		digits, _ := Parse(text)
		if again, err := Parse(digits.Keys()); err != nil || !slices.Equal(again, digits) {
			t.Errorf("%q gives %v, and then %v, %v", text, digits, again, err)
		}
	})
}
