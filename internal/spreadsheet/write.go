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

// Write writes UTF-8 with the byte-order mark by which Excel knows it.
func Write(w io.Writer, rows [][]string) error {
	if _, err := io.WriteString(w, "\ufeff"); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cells[i] = cell; needsMark(cell) {
				cells[i] = textMark + cell
			}
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
