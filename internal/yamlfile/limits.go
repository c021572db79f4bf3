package yamlfile

import (
	"fmt"
	"strings"

	"github.com/goccy/go-yaml/token"
)

// The parser's time and memory grow faster than its input, so the input is
// measured before it is parsed.
const (
	maxSize     = 4 << 20 // bytes, as saved and with aliases expanded
	maxMarks    = 200_000 // line ends and YAML punctuation; also values, with aliases expanded
	maxDepth    = 32
	maxKeys     = 1000 // in one mapping
	maxKeyBytes = 200
)

// CheckSize reports whether data is too large for Parse.
func CheckSize(data []byte) error {
	if len(data) > maxSize {
		return fmt.Errorf("larger than the limit of %d MiB", maxSize>>20)
	}
	marks := 0
	for i, b := range data {
		crlf := b == '\r' && i+1 < len(data) && data[i+1] == '\n'
		if !crlf && strings.IndexByte("\r\n,:-?[]{}&*!", b) >= 0 {
			marks++
		}
	}
	if marks > maxMarks {
		return fmt.Errorf("holds more than the limit of %d line ends and punctuation marks", maxMarks)
	}
	return nil
}

// checkShape bounds nesting and keys, and reports whether the tokens may be parsed.
func (f *File) checkShape(tokens token.Tokens) bool {
	type level struct{ column, keys int }
	var block []level
	flow := 0
	enter := func(column int) {
		for len(block) > 0 && block[len(block)-1].column > column {
			block = block[:len(block)-1]
		}
		if len(block) == 0 || block[len(block)-1].column < column {
			block = append(block, level{column: column})
		}
	}
	for _, t := range tokens {
		isKey := t.NextType() == token.MappingValueType
		switch {
		case t.Type == token.SequenceStartType || t.Type == token.MappingStartType:
			flow++
		case t.Type == token.SequenceEndType || t.Type == token.MappingEndType:
			flow = max(flow-1, 0)
		case flow > 0:
		case t.Type == token.SequenceEntryType:
			enter(t.Position.Column)
			block[len(block)-1].keys = 0
		case isKey || t.Type == token.MappingKeyType:
			enter(t.Position.Column)
			block[len(block)-1].keys++
		}
		switch line := t.Position.Line; {
		case len(block)+flow > maxDepth:
			f.errorf(line, "nested more than %d levels deep", maxDepth)
		case len(block) > 0 && block[len(block)-1].keys > maxKeys:
			f.errorf(line, "more than %d keys in one place", maxKeys)
		case isKey && len(t.Value) > maxKeyBytes:
			f.errorf(line, "a key is longer than %d bytes; is a colon missing above it?", maxKeyBytes)
		default:
			continue
		}
		return false
	}
	return true
}
