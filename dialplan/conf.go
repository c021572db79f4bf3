package dialplan

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// Files maps the name of each configuration file to its text.
type Files map[string]string

// Asterisk cuts section names at 79 bytes.
var sectionName = regexp.MustCompile(`^[A-Za-z0-9+*#@_.-]{1,79}$`)

// conf writes one file in Asterisk's syntax. Every value passes through it, so
// none can start a line, section or comment of its own.
type conf struct {
	text     strings.Builder
	problems []error
}

func newConf() *conf {
	c := new(conf)
	c.text.WriteString("; Written by Tocsin. Edits here are lost the next time it is written.\n")
	return c
}

func (c *conf) section(name string) *conf {
	if !sectionName.MatchString(name) {
		c.problems = append(c.problems, fmt.Errorf("%q cannot be a name in Asterisk: use at most 79 letters, digits and + _ . -", name))
	}
	fmt.Fprintf(&c.text, "\n[%s]\n", name)
	return c
}

// set writes a setting, unless its value is empty.
func (c *conf) set(key, value string) *conf {
	if value == "" {
		return c
	}
	c.checkValue(key, value)
	// Without the space, a value that starts with ">" would lose it.
	fmt.Fprintf(&c.text, "%s = %s\n", key, strings.ReplaceAll(value, ";", `\;`))
	return c
}

func (c *conf) checkValue(key, value string) {
	if strings.ContainsFunc(value, unicode.IsControl) || strings.Contains(value, `\`) || value != strings.TrimSpace(value) {
		c.problems = append(c.problems, fmt.Errorf("the value of %s holds a control character, a backslash or outer spaces", key))
	}
}

// extension writes dialplan steps. A step may start with "(label)".
func (c *conf) extension(pattern string, steps ...string) *conf {
	for i, step := range steps {
		c.checkValue("extension "+pattern, step)
		step = strings.ReplaceAll(step, ";", `\;`)
		label := ""
		if strings.HasPrefix(step, "(") {
			end := strings.Index(step, ")") + 1
			label, step = step[:end], step[end:]
		}
		if i == 0 {
			fmt.Fprintf(&c.text, "exten => %s,1%s,%s\n", pattern, label, step)
		} else {
			fmt.Fprintf(&c.text, " same => n%s,%s\n", label, step)
		}
	}
	return c
}

func (c *conf) comment(text string) *conf {
	fmt.Fprintf(&c.text, "; %s\n", text)
	return c
}

func (c *conf) include(file string) *conf {
	fmt.Fprintf(&c.text, "\n#include %s\n", file)
	return c
}

func render(confs map[string]*conf) (Files, error) {
	files := Files{}
	var problems []error
	for name, c := range confs {
		files[name] = c.text.String()
		problems = append(problems, c.problems...)
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return files, nil
}
