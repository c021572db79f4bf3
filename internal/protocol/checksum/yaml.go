package checksum

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"tocsin/internal/yamlfile"
)

var (
	crcKeys = []string{"width", "polynomial", "reflect_in", "reflect_out", "final_xor"}
	sumKeys = []string{"modulus", "negate"}

	spanPattern = regexp.MustCompile(`^(\d{1,3})(?: *[-–] *(\d{1,3}))?$`)
)

// Read reads a profile's checksum block, for frames of some length that have
// their check digits in field. It records any problem in the node's file.
func Read(node yamlfile.Node, field Span, length int) Rule {
	m := node.Map(append(append([]string{"kind", "start", "span", "feed", "byte_order"}, crcKeys...), sumKeys...)...)
	rule := Rule{Layout: Layout{
		Field:    field,
		Span:     yamlfile.As(m.Get("span"), Span{0, length}, func(s string) (Span, error) { return parseSpan(s, length) }),
		Feed:     yamlfile.Choice(m.Get("feed"), Bytes, Nibbles, ASCII),
		LowFirst: yamlfile.Choice(m.Get("byte_order"), "high-first", "low-first") == "low-first",
	}}
	if field.Has(rule.Span.Start) && field.Has(rule.Span.End-1) {
		m.Get("span").Errorf("it covers nothing but the checksum itself")
	}
	if rule.LowFirst && field.Len()%2 != 0 {
		m.Get("byte_order").Errorf("low-first needs whole bytes, and the checksum field has %d digits", field.Len())
	}
	switch yamlfile.As(m.Get("kind").Required("write crc or sum"), "", parseKind) {
	case "sum":
		m.Refuse("belongs to a CRC, and this is a sum", crcKeys...)
		rule.Algorithm = readSum(m, field)
	case "crc":
		m.Refuse("belongs to a sum, and this is a CRC", sumKeys...)
		rule.Algorithm = readCRC(m, field)
	}
	return rule
}

func parseKind(text string) (string, error) {
	if kind := strings.ToLower(text); kind == "crc" || kind == "sum" {
		return kind, nil
	}
	return "", fmt.Errorf("%q is neither crc nor sum", text)
}

func readCRC(m yamlfile.Map, field Span) CRC {
	width := m.Get("width").Int(4*field.Len(), 1, MaxWidth)
	if width > 4*field.Len() {
		m.Get("width").Errorf("%d bits do not fit in the %d digits of the checksum field", width, field.Len())
	}
	most := int64(1)<<width - 1
	reflectIn := m.Get("reflect_in").Bool(false)
	return CRC{
		Width:      width,
		Polynomial: uint32(readNumber(m.Get("polynomial").Required("write it without its top bit, like 0x1021"), 1, 1, most)),
		Start:      uint32(readNumber(m.Get("start"), 0, 0, most)),
		ReflectIn:  reflectIn,
		ReflectOut: m.Get("reflect_out").Bool(reflectIn),
		FinalXOR:   uint32(readNumber(m.Get("final_xor"), 0, 0, most)),
	}
}

func readSum(m yamlfile.Map, field Span) Sum {
	most := int64(1) << (4 * field.Len())
	modulus := readNumber(m.Get("modulus"), most, 2, most)
	return Sum{
		Modulus: modulus,
		Start:   uint32(readNumber(m.Get("start"), 0, 0, modulus-1)),
		Negate:  m.Get("negate").Bool(false),
	}
}

// readNumber reads decimal, or hex after 0x. A leading zero is refused, because
// it is the mark of hex that was copied without its 0x.
func readNumber(n yamlfile.Node, fallback, least, most int64) int64 {
	return yamlfile.As(n, fallback, func(s string) (int64, error) {
		digits, isHex := strings.CutPrefix(strings.ToLower(s), "0x")
		base := 10
		if isHex {
			base = 16
		}
		value, err := strconv.ParseInt(digits, base, 64)
		if err != nil || value < least || value > most || !isHex && value > 9 && s[0] == '0' {
			return 0, fmt.Errorf("%q is not a number from %d to %d (0x%X); write hex with 0x in front", s, least, most, most)
		}
		return value, nil
	})
}

func parseSpan(text string, length int) (Span, error) {
	if parts := spanPattern.FindStringSubmatch(text); parts != nil {
		first, _ := strconv.Atoi(parts[1])
		last, err := strconv.Atoi(parts[2])
		if err != nil {
			last = first
		}
		if 1 <= first && first <= last && last <= length {
			return Span{first - 1, last}, nil
		}
	}
	return Span{}, fmt.Errorf("%q is not a range of digits within 1-%d", text, length)
}

// YAML returns the checksum block that Read turns back into the rule.
func (r Rule) YAML() string {
	var text strings.Builder
	text.WriteString("checksum:\n")
	switch a := r.Algorithm.(type) {
	case CRC:
		digits := (a.Width + 3) / 4
		fmt.Fprintf(&text, "  kind: crc\n  width: %d\n  polynomial: 0x%0*X\n  start: 0x%0*X\n", a.Width, digits, a.Polynomial, digits, a.Start)
		fmt.Fprintf(&text, "  reflect_in: %t\n  reflect_out: %t\n  final_xor: 0x%0*X\n", a.ReflectIn, a.ReflectOut, digits, a.FinalXOR)
	case Sum:
		fmt.Fprintf(&text, "  kind: sum\n  modulus: %d\n  start: %d\n  negate: %t\n", a.Modulus, a.Start, a.Negate)
	}
	fmt.Fprintf(&text, "  span: %s\n  feed: %s\n", r.Span, r.Feed)
	if r.LowFirst {
		text.WriteString("  byte_order: low-first\n")
	}
	return text.String()
}
