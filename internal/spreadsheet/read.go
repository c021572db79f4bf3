// Package spreadsheet reads CSV as spreadsheets save it, and writes CSV that
// they open without running or changing anything in it.
package spreadsheet

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"tocsin/internal/textfile"
)

// Limits on a file.
const (
	MaxBytes       = 4 << 20
	maxTitleRows   = 50 // above the header
	maxHeaderBytes = 8192
	separators     = ",;\t|"
)

// A Row is one row's cells, trimmed, and its line in the file.
type Row struct {
	Line  int
	Cells []string
}

// Cell returns "" for a column that the row is too short to have.
func (r Row) Cell(column int) string {
	if column < len(r.Cells) {
		return r.Cells[column]
	}
	return ""
}

// ErrNoHeader means that no row was accepted as the header.
var ErrNoHeader = errors.New("no header row")

// Read returns the first row that isHeader accepts, and the rows after it that
// are not blank. It finds the encoding and the separator, and skips title rows.
func Read(r io.Reader, isHeader func(cells []string) bool) (header Row, rows []Row, err error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	switch {
	case err != nil:
		return header, nil, err
	case len(data) > MaxBytes:
		return header, nil, fmt.Errorf("larger than the limit of %d MiB", MaxBytes>>20)
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return header, nil, errors.New("this is a workbook; save the sheet as CSV")
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return header, nil, err
	}
	// Title rows may hold anything, stray quotes too, so each line is tried afresh.
	for line := 1; line <= maxTitleRows && text != ""; line++ {
		for _, separator := range separators {
			if cells, err := newReader(text[:min(len(text), maxHeaderBytes)], separator).Read(); err != nil || !isHeader(cleanAll(cells)) {
				continue
			}
			if rows, err = readRows(newReader(text, separator), line-1); err != nil || len(rows) == 0 {
				return header, nil, cmp.Or(err, ErrNoHeader)
			}
			return rows[0], rows[1:], nil
		}
		_, text, _ = strings.Cut(text, "\n")
	}
	return header, nil, ErrNoHeader
}

func newReader(text string, separator rune) *csv.Reader {
	// Excel keeps ="0012" as text, and people type a space before a quote.
	text = regexp.MustCompile(`(?m)(^|`+regexp.QuoteMeta(string(separator))+`) *=?("(?:[^"]|"")*") *`).ReplaceAllString(text, "$1$2")
	records := csv.NewReader(strings.NewReader(text))
	records.Comma, records.FieldsPerRecord = separator, -1
	return records
}

func readRows(records *csv.Reader, linesBefore int) (rows []Row, err error) {
	for {
		cells, err := records.Read()
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf(`line %d: a quote is out of place or never closed; a quote inside a value is written ""`, linesBefore+malformed.StartLine)
		} else if err != nil {
			return rows, nil // the end, as the text is in memory
		}
		if line, _ := records.FieldPos(0); strings.Join(cleanAll(cells), "") != "" {
			rows = append(rows, Row{linesBefore + line, cells})
		}
	}
}

var textFormula = regexp.MustCompile(`^="([^"]*)"$`)

// cleanAll trims cells in place, and takes off what only marks them as text.
func cleanAll(cells []string) []string {
	for i, cell := range cells {
		cell = textFormula.ReplaceAllString(strings.Join(strings.Fields(cell), " "), "$1")
		if rest, marked := strings.CutPrefix(cell, textMark); marked && needsMark(rest) {
			cell = rest
		}
		cells[i] = cell
	}
	return cells
}
