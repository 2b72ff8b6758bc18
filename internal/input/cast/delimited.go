package cast

import (
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// readPlainTable reads a table of text that is in none of the named formats.
func (t *table) readPlainTable(src *source) error {
	t.format = formatPlain
	return t.readDelimited(src.lines(), 0)
}

// readDelimited reads a table of text, together with the preamble above its header and up to three rows of units or
// rules below it. The search for the header starts at the index from.
func (t *table) readDelimited(lines []string, from int) error {
	start, delimiter := t.findHeader(lines, from)
	t.numbers.Semicolons = delimiter == ';'
	var columns []*column
	for _, heading := range splitHeader(lines[start], delimiter) {
		columns = append(columns, newColumn(input.Trim(heading)))
	}
	if t.format == formatPlain && hasODVColumns(columns) {
		t.format = formatODV
	}
	if t.format == formatExchange {
		for _, c := range columns {
			if c.name == "DEPTH" {
				// In this format DEPTH is that of the sea floor. This unit keeps the column from getting a role.
				c.unit = "bottom"
			}
		}
	}
	t.readPreamble(lines[from:start], columns)
	first := start + 1
	for first < len(lines) && first <= start+3 && readUnitsRow(splitCells(lines[first], delimiter), columns) {
		first++
	}
	if err := t.setColumns(columns, t.at(start+1)); err != nil {
		return err
	}
	return t.readRows(lines, first, delimiter)
}

// splitCells splits a line at a delimiter. A space as the delimiter stands for any run of white space. Only a line
// with quotes goes through the CSV reader, which is slower.
func splitCells(line string, delimiter byte) []string {
	if strings.Contains(line, `"`) {
		if cells, err := input.SplitRecord(strings.Trim(line, " "), rune(delimiter)); err == nil {
			for i, cell := range cells {
				cells[i] = strings.TrimSuffix(strings.TrimSpace(cell), `"`)
			}
			return cells
		}
	}
	if delimiter == ' ' {
		return strings.Fields(line)
	}
	return strings.Split(line, string(delimiter))
}

// readRows adds the rows from lines[first] onwards, skipping blank lines and comments. A row may have fewer cells
// than the header, except where spaces are the delimiter, since it is then unknown which cells are missing. A last
// line that is shorter than the row before it and has no line end shows that the file was cut short.
func (t *table) readRows(lines []string, first int, delimiter byte) error {
	firstHeading, previousWidth := t.columns[0].heading, 0
	for i := first; i < len(lines); i++ {
		line := lines[i]
		if strings.HasPrefix(line, "END_DATA") {
			break
		}
		if strings.Trim(line, " \t,;") == "" || line[0] == '#' || line[0] == '%' || strings.HasPrefix(line, "//") {
			continue
		}
		if more := continuationLines(lines[i:], delimiter); more > 0 {
			line = strings.Join(lines[i:i+more+1], " ")
			i += more
		}
		cells := splitCells(line, delimiter)
		if input.HasRowNumber(line, cells, firstHeading, len(t.columns)) {
			cells = cells[1:]
		}
		switch {
		case len(cells) == 0, firstHeading != "" && cells[0] == firstHeading:
			continue // files that were joined end to end repeat the header
		case len(cells) < previousWidth && i == len(lines)-1 &&
			(t.format != formatPlain || looksLikeTruncatedRow(cells, lines[i-1])):
			return t.at(i + 1).Errorf("ends in the middle of a row; it was cut short, so copy it again")
		case len(cells) > len(t.columns) && input.Trim(strings.Join(cells[len(t.columns):], "")) != "",
			len(cells) < len(t.columns) && delimiter == ' ' && isNumber(cells[0]):
			return t.at(i+1).Errorf("has %d values where the header names %d; give each column one name, and each row a value or NaN for each", len(cells), len(t.columns))
		}
		previousWidth = min(len(cells), len(t.columns))
		if err := t.addRow(i+1, cells); err != nil {
			return err
		}
	}
	return t.checkRows()
}

// looksLikeTruncatedRow reports whether a short last line is the start of a row, and not a remark under the table. It
// is a row if it has a number, or if it starts like the line above.
func looksLikeTruncatedRow(cells []string, above string) bool {
	return slices.ContainsFunc(cells, isNumber) || cells[0] != "" && strings.HasPrefix(above, cells[0])
}

// continuationLines returns the number of further lines over which a quoted cell of lines[0] continues. It returns 0
// if no cell is left open, or if none is closed within 20 lines.
func continuationLines(lines []string, delimiter byte) int {
	isOpen := func(line string) bool { return strings.Count(line, `"`)%2 == 1 }
	if !isOpen(lines[0]) {
		return 0
	}
	// A quote in the middle of a cell, as in 5" net, does not open anything.
	if at := strings.LastIndexByte(lines[0], '"'); at > 0 && lines[0][at-1] != delimiter {
		return 0
	}
	return 1 + slices.IndexFunc(lines[1:min(len(lines), 20)], isOpen)
}
