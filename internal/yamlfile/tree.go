package yamlfile

import (
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/token"
)

type kind int

const (
	blank kind = iota
	scalar
	list
	mapping
)

// value is a YAML node with its aliases and merges resolved.
type value struct {
	kind   kind
	line   int
	text   string
	quoted bool
	items  []*value
	fields []field
	size   size
}

type field struct {
	key   string
	line  int
	value *value
}

// size is what a value would take with every alias in it written out.
type size struct{ values, bytes, depth int }

func (s *size) add(child size) {
	s.values += child.values
	s.bytes += child.bytes
	s.depth = max(s.depth, child.depth+1)
}

// converter turns the parser's syntax tree into values.
type converter struct {
	file    *File
	anchors map[string]*value
}

func (c *converter) convert(node ast.Node) *value {
	t := node.GetToken()
	v := &value{line: t.Position.Line, size: size{values: 1}}
	switch n := node.(type) {
	case *ast.NullNode:
	case *ast.AnchorNode:
		v = c.convert(n.Value)
		c.anchors[n.Name.GetToken().Value] = v
	case *ast.AliasNode:
		if anchored, ok := c.anchors[n.Value.GetToken().Value]; ok {
			return anchored
		}
		c.file.errorf(v.line, "* starts an alias, and no anchor above has that name; put quotes round a value that starts with *")
	case *ast.TagNode:
		if t.Value == "!!str" {
			return c.convert(n.Value)
		}
		c.file.errorf(v.line, "YAML tags are not supported; put quotes round a value that starts with !")
	case *ast.MappingKeyNode:
		return c.convert(n.Value)
	case *ast.MappingNode:
		c.fillMapping(v, n.Values)
	case *ast.MappingValueNode:
		c.fillMapping(v, []*ast.MappingValueNode{n})
	case *ast.SequenceNode:
		v.kind = list
		for _, entry := range n.Values {
			item := c.convert(entry)
			v.items = append(v.items, item)
			v.size.add(item.size)
		}
	case *ast.LiteralNode:
		c.fillScalar(v, strings.TrimRight(n.Value.Value, "\n"), true)
	default:
		c.fillScalar(v, t.Value, t.Type == token.SingleQuoteType || t.Type == token.DoubleQuoteType)
	}
	if v.size.values > maxMarks || v.size.bytes > maxSize || v.size.depth > maxDepth {
		c.file.errorf(v.line, "aliases expand past the limit of %d values, %d MiB or %d levels", maxMarks, maxSize>>20, maxDepth)
		return &value{line: v.line}
	}
	return v
}

func (c *converter) fillScalar(v *value, text string, quoted bool) {
	v.kind, v.text, v.quoted, v.size.bytes = scalar, showColons(text), quoted, len(text)
	if first, _ := utf8.DecodeRuneInString(text); !quoted && strings.ContainsRune(curlyQuotes, first) {
		c.file.errorf(v.line, `a value starts with the curly quote %c; use straight quotes (")`, first)
	}
}

func (c *converter) fillMapping(v *value, entries []*ast.MappingValueNode) {
	v.kind = mapping
	lineOf := map[string]int{}
	var merged []*value
	for _, entry := range entries {
		key, child := c.convert(entry.Key), c.convert(entry.Value)
		v.size.add(child.size)
		switch first, repeated := lineOf[key.text]; {
		case entry.Key.IsMergeKey() && child.kind == list:
			merged = append(merged, child.items...)
		case entry.Key.IsMergeKey():
			merged = append(merged, child)
		case key.kind != scalar:
			c.file.errorf(key.line, "a key must be a plain word")
		case repeated:
			c.file.errorf(key.line, "key %q is given twice; it is also on line %d", key.text, first)
		default:
			lineOf[key.text] = key.line
			v.fields = append(v.fields, field{key.text, key.line, child})
		}
		if v.size.values > maxMarks {
			return // convert reports it
		}
	}
	// A mapping's own keys beat merged ones, and earlier merges beat later ones.
	for _, source := range merged {
		if source.kind != mapping {
			c.file.errorf(v.line, "<< can only merge keys and their values")
		}
		for _, f := range source.fields {
			if _, set := lineOf[f.key]; !set {
				lineOf[f.key] = f.line
				v.fields = append(v.fields, f)
			}
		}
	}
}
