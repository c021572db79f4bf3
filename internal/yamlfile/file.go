// Package yamlfile is the strict YAML reader behind the site and configuration
// files.
//
// A scalar is the text that was written until its reader asks for something
// else, so 0160, +34 and NO stay as they are. Readers record problems in the
// File and carry on, so that one run reports them all, each with its line.
package yamlfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"tocsin/internal/textfile"
)

const (
	maxReported     = 20  // errors in one report
	maxMessageRunes = 600 // a message may quote a value of any length
)

// File is a parsed document and the problems found in it so far.
type File struct {
	name     string
	root     *value
	errors   []problem
	warnings []problem
}

type problem struct {
	line    int
	message string
}

// Read returns a file's bytes for Parse, stopping just past the size limit.
func Read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(file, maxSize+1))
	return data, errors.Join(err, file.Close())
}

// Parse reads one YAML document in any encoding that textfile knows. The name
// is only for messages.
func Parse(name string, data []byte) (*File, error) {
	if err := CheckSize(data); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	f := &File{name: name}
	f.root = f.parse(text)
	if err := f.Err(); err != nil {
		return nil, err
	}
	return f, nil
}

// Root returns the whole document. It is not Given if the file is empty.
func (f *File) Root() Node {
	if f.root == nil || f.root.kind == blank {
		return Node{file: f, line: 1}
	}
	return Node{file: f, value: f.root, line: f.root.line}
}

// Err returns the errors recorded so far, one "file:line: message" a line, or nil.
func (f *File) Err() error {
	if len(f.errors) == 0 {
		return nil
	}
	lines := f.format(f.errors)
	if extra := len(lines) - maxReported; extra > 0 {
		lines = append(lines[:maxReported], fmt.Sprintf("%s: and %d more", f.name, extra))
	}
	return errors.New(strings.Join(lines, "\n"))
}

// Warnings returns the warnings recorded so far, each as "file:line: message".
func (f *File) Warnings() []string { return f.format(f.warnings) }

func (f *File) errorf(line int, format string, args ...any) {
	f.errors = append(f.errors, newProblem(line, fmt.Sprintf(format, args...)))
}

func newProblem(line int, message string) problem {
	if runes := []rune(message); len(runes) > maxMessageRunes {
		message = string(runes[:maxMessageRunes/2]) + "…" + string(runes[len(runes)-maxMessageRunes/2:])
	}
	return problem{line, message}
}

// format sorts by line and drops the repeats that aliases cause.
func (f *File) format(problems []problem) []string {
	var lines []string
	seen := map[problem]bool{}
	slices.SortStableFunc(problems, func(a, b problem) int { return cmp.Compare(a.line, b.line) })
	for _, p := range problems {
		if !seen[p] {
			seen[p] = true
			lines = append(lines, fmt.Sprintf("%s:%d: %s", f.name, p.line, p.message))
		}
	}
	return lines
}
