package yamlfile

import (
	"errors"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
)

const curlyQuotes = "“”„‘’"

// invisibles undoes what pasting from a web page or a word processor leaves behind.
var invisibles = strings.NewReplacer("\u00a0", " ", "\u2007", " ", "\u202f", " ", "\u200b", "", "\ufeff", "")

// parse returns the document's value, or nil if it has none or is malformed.
func (f *File) parse(text string) (root *value) {
	defer func() {
		// The parser is not ours, and a file must never bring the server down.
		if cause := recover(); cause != nil {
			f.errorf(1, "not valid YAML: %v", cause)
		}
	}()
	lines := f.tidyLines(text)
	if len(f.errors) > 0 {
		return nil
	}
	tokens := lexer.Tokenize(hideColons(strings.Join(lines, "\n") + "\n"))
	if !f.checkShape(tokens) {
		return nil
	}
	parsed, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		f.syntaxError(err, lines)
		return nil
	}
	for _, doc := range parsed.Docs {
		if doc.Body == nil || doc.Body.Type() == ast.DirectiveType {
			continue
		}
		if root != nil {
			f.errorf(doc.Body.GetToken().Position.Line, "a second YAML document starts here; a file holds only one")
			return nil
		}
		root = (&converter{file: f, anchors: map[string]*value{}}).convert(doc.Body)
	}
	return root
}

func (f *File) tidyLines(text string) []string {
	lines := strings.Split(invisibles.Replace(text), "\n")
	for i, line := range lines {
		line = strings.TrimRight(line, " \t")
		content := strings.TrimLeft(line, " \t")
		if strings.Contains(line[:len(line)-len(content)], "\t") {
			if content[0] != '#' {
				f.errorf(i+1, "indented with a tab; YAML allows only spaces")
			}
			line = content
		}
		// The lexer drops a tab inside a plain value, which would join 160 and 161.
		lines[i] = strings.ReplaceAll(line, "\t", " ")
	}
	return lines
}

// Inside { }, the lexer ends a key at any colon, where YAML ends it only at one
// before a space or bracket or after a quote. So that [8:00-14:00] is read
// properly, the other colons pass through it disguised as a noncharacter.
const hiddenColon = "\ufdd0"

func hideColons(text string) string {
	var out strings.Builder
	for i := range len(text) {
		if text[i] == ':' && i > 0 && !strings.ContainsAny(text[i-1:i], `"'`) && !strings.ContainsAny(text[i+1:i+2], " \n,[]{}") {
			out.WriteString(hiddenColon)
		} else {
			out.WriteByte(text[i])
		}
	}
	return out.String()
}

func showColons(text string) string { return strings.ReplaceAll(text, hiddenColon, ":") }

// hints name the usual causes of a syntax error, by the look of its line.
var hints = []struct {
	line   *regexp.Regexp
	advice string
}{
	{regexp.MustCompile(`[` + curlyQuotes + `]`), `replace the curly quotes with straight ones (")`},
	{regexp.MustCompile("^```"), "remove the Markdown fence (```) round the text"},
	{regexp.MustCompile(`^\s*[–—•]`), "start a list item with a plain hyphen (-)"},
	{regexp.MustCompile(`^[\s-]*[a-z_]+(:\S|\s*=)`), "write a colon and a space after the key"},
	{regexp.MustCompile(`[:,\[] *[*#@%&!]`), "put quotes round a value that starts with * # @ % & or !"},
	{regexp.MustCompile(`: \[[0-9a-fA-F:]+\]:\d`), "put quotes round an IPv6 address"},
	{regexp.MustCompile(`^[^{]*: [^{]*: `), "put quotes round a value that holds a colon"},
	{regexp.MustCompile(``), "check the indentation, brackets and quotes here and just above"},
}

func (f *File) syntaxError(err error, lines []string) {
	// The error's own text quotes the file, secrets and all: take only its message.
	line, message := 1, "it cannot be parsed"
	if syntax, ok := errors.AsType[yaml.Error](err); ok {
		message, _, _ = strings.Cut(showColons(syntax.GetMessage()), ": ") // a value may follow
		if t := syntax.GetToken(); t != nil {
			line = min(max(t.Position.Line, 1), len(lines))
		}
	}
	for _, hint := range hints {
		if hint.line.MatchString(lines[line-1]) {
			f.errorf(line, "not valid YAML (%s); %s", message, hint.advice)
			return
		}
	}
}
