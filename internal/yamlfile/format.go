package yamlfile

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	plainText = regexp.MustCompile(`^\pL[\pL\pN_./-]*( [\pL\pN][\pL\pN_./-]*)*$`)
	keyword   = regexp.MustCompile(`(?i)^(y|n|yes|no|on|off|true|false|null)$`)
)

// Quote returns text as a scalar that any YAML reader takes for that very text.
func Quote(text string) string {
	if plainText.MatchString(text) && !keyword.MatchString(text) {
		return text
	}
	return strconv.Quote(text) // for valid UTF-8, Go's escapes are also YAML's
}

// FormatDuration returns a time as people write it: 10m rather than 10m0s.
func FormatDuration(d time.Duration) string {
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(d.String())
}
