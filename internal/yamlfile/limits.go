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
		if !crlf && strings.IndexByte("\r\n,:-?[]{}&*!%|>'\"", b) >= 0 {
			marks++
		}
	}
	if marks > maxMarks {
		return fmt.Errorf("holds more than the limit of %d line ends and punctuation marks", maxMarks)
	}
	return nil
}

// checkShape reports whether the tokens make one document of bounded shape.
func (f *File) checkShape(tokens token.Tokens) bool {
	var n nesting
	started, ended := false, false
	for _, t := range tokens {
		switch t.Type {
		case token.CommentType:
			continue
		case token.DocumentHeaderType, token.DocumentEndType:
			ended = started
			started = true
			continue
		}
		n.step(t)
		switch line := t.Position.Line; {
		case ended:
			f.errorf(line, "a second YAML document starts here; a file holds only one")
		case len(n) > maxDepth:
			f.errorf(line, "nested more than %d levels deep", maxDepth)
		case n.top().keys > maxKeys:
			f.errorf(line, "more than %d keys in one place", maxKeys)
		case isKey(t) && len(t.Value) > maxKeyBytes:
			f.errorf(line, "a key is longer than %d bytes; is a colon missing above it?", maxKeyBytes)
		default:
			started = started || t.Type == token.MappingValueType
			continue
		}
		return false
	}
	return true
}

func isKey(t *token.Token) bool { return t.NextType() == token.MappingValueType }

// nesting is the stack of lists and mappings that are open at a token.
type nesting []level

type level struct {
	bracket token.Type // the one that opened it, or UnknownType if indentation did
	column  int
	keys    int
}

func (n nesting) top() *level {
	if len(n) == 0 {
		return &level{}
	}
	return &n[len(n)-1]
}

func (n *nesting) step(t *token.Token) {
	inBrackets := n.top().bracket != token.UnknownType
	switch {
	case t.Type == token.SequenceStartType || t.Type == token.MappingStartType:
		*n = append(*n, level{bracket: t.Type})
	case inBrackets && (t.Type == token.SequenceEndType || t.Type == token.MappingEndType):
		*n = (*n)[:len(*n)-1]
	case t.Type == token.CollectEntryType && n.top().bracket == token.MappingStartType:
		n.top().keys++
	case inBrackets && t.Type == token.SequenceEntryType:
		*n = append(*n, *n.top()) // not valid, but the parser would descend into it
	case inBrackets:
	case t.Type == token.SequenceEntryType:
		n.indent(t.Position.Column)
		n.top().keys = 0
	case isKey(t) || t.Type == token.MappingKeyType:
		n.indent(t.Position.Column)
		n.top().keys++
	}
}

func (n *nesting) indent(column int) {
	for len(*n) > 0 && n.top().column > column {
		*n = (*n)[:len(*n)-1]
	}
	if n.top().column < column {
		*n = append(*n, level{column: column})
	}
}
