package spreadsheet

import (
	"encoding/csv"
	"io"
	"regexp"
)

// textMark makes a spreadsheet take a cell for text. Read takes it off again.
const textMark = "'"

// fragile matches a formula, a number that would lose its zeros or its last
// digits, and a value that starts with the mark itself.
var fragile = regexp.MustCompile(`^(\s*[=+\-@'＝＋－＠]|[\t\r\n]|0\d+$|\d{12,}$|\d+[eE]\d+$)`)

func needsMark(cell string) bool { return fragile.MatchString(cell) }

// A Writer writes UTF-8, with the byte-order mark by which Excel knows it.
type Writer struct {
	to      io.Writer
	csv     *csv.Writer
	started bool
}

// NewWriter returns a Writer. Excel expects ';' where the decimal mark is a comma, and else ','.
func NewWriter(to io.Writer, separator rune) *Writer {
	w := &Writer{to: to, csv: csv.NewWriter(to)}
	w.csv.Comma, w.csv.UseCRLF = separator, true
	return w
}

// Write writes and flushes rows.
func (w *Writer) Write(rows ...[]string) error {
	if !w.started {
		w.started = true
		if _, err := io.WriteString(w.to, "\ufeff"); err != nil {
			return err
		}
	}
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			// An Excel that splits at the other separator would start a new cell there.
			cell = afterSeparator.ReplaceAllString(cell, "$1 $2")
			if cells[i] = cell; needsMark(cell) {
				cells[i] = textMark + cell
			}
		}
		if err := w.csv.Write(cells); err != nil {
			return err
		}
	}
	w.csv.Flush()
	return w.csv.Error()
}

var afterSeparator = regexp.MustCompile(`([,;])("*[=+@])`)
