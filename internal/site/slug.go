package site

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"unicode"

	"tocsin/rules"
)

// maxSlug leaves room for a phone number within Asterisk's 79 bytes for a name.
const maxSlug = 32

// Slug makes an identifier of at most 32 lower-case ASCII letters, digits and
// hyphens from a name. If letters are lost, because the name is long or in
// another script, the slug ends in a hash that keeps such names apart.
func Slug(name string) string {
	folded := rules.Fold(name)
	lost := false
	slug := strings.Join(strings.FieldsFunc(folded, func(r rune) bool {
		kept := r >= 'a' && r <= 'z' || r >= '0' && r <= '9'
		lost = lost || !kept && unicode.In(r, unicode.Letter, unicode.Number)
		return !kept
	}), "-")
	if slug != "" && !lost && len(slug) <= maxSlug {
		return slug
	}
	sum := sha256.Sum256([]byte(folded))
	hash := fmt.Sprintf("-%x", sum[:4])
	slug = strings.TrimSuffix(slug[:min(len(slug), maxSlug-len(hash))], "-")
	return strings.TrimPrefix(slug+hash, "-")
}
