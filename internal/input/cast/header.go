package cast

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// maxHeaderLines is how many lines are tried as the header. Blank lines and most comments do not count.
const maxHeaderLines = 500

var (
	// legendEntry matches a line that describes a column, such as "% TE90: Temperature [deg C]".
	legendEntry = regexp.MustCompile(`^[%#*]\s*(\w+)\s*:\s*(.*\[.*\])\s*$`)
	// fillEntry matches a line that declares the fill value, such as "# missing_value = -99".
	fillEntry = regexp.MustCompile(`(?i)^[%#*/\s]*(?:missing|fill|bad)[ _]?(?:value|flag)?\s*[:=]\s*(\S+)`)
	// spacedCell matches one heading in a header that is delimited by spaces: a quoted text, or a word with any unit
	// in brackets after it.
	spacedCell = regexp.MustCompile(`"[^"]*"|[^\s"]+(?: ?(?:\[[^\]]*\]|\([^)]*\)))?`)
)

// findHeader returns the index of the header among lines, and the delimiter. They are the line and the delimiter with
// the highest [table.scoreHeader]. Once a line has named a measurement, the search ends after three lines of numbers.
//
// In a tie, the later line wins if it is above those numbers and is not a row of units. So if no line names a
// measurement, the header is the last line of words.
func (t *table) findHeader(lines []string, from int) (start int, delimiter byte) {
	start, delimiter = from, ','
	best, tried, dataLines := -1, 0, 0
	for i := from; i < len(lines) && tried < maxHeaderLines && dataLines < 3; i++ {
		line := lines[i]
		if strings.HasPrefix(line, "//") || strings.Trim(line, " \t,;") == "" || len(line) > 100*maxColumns {
			continue
		}
		comment := line[0] == '#' || line[0] == '%'
		// A header that is written as a comment is the last comment, or the last but one if its units follow.
		if comment && i+2 < len(lines) &&
			strings.HasPrefix(lines[i+1], line[:1]) && strings.HasPrefix(lines[i+2], line[:1]) {
			continue
		}
		tried++
		isData := false
		for _, d := range []byte("\t,;| ") {
			if strings.IndexByte(line, d) < 0 {
				continue
			}
			cells := splitHeader(line, d)
			if count(cells, isNumber) >= 2 {
				isData = isData || !comment
				continue
			}
			score := t.scoreHeader(cells, d)
			if score > best ||
				score == best && dataLines == 0 && !hasVerticalUnit(cells) && count(cells, isNumber) == 0 {
				start, delimiter, best = i, d, score
			}
		}
		if isData && best >= scorePerMeasurement {
			dataLines++
		}
	}
	return start, delimiter
}

// hasHeader reports whether the header of a text names at least two measurements, as that of every cast does.
func (t *table) hasHeader(text string) bool {
	lines := strings.Split(text, "\n")
	start, delimiter := t.findHeader(lines, 0)
	return t.scoreHeader(splitHeader(lines[start], delimiter), delimiter) >= 2*scorePerMeasurement
}

const scorePerMeasurement = 2

// scoreHeader says how much a line looks like the header. It gives scorePerMeasurement for each different measurement
// that the cells name. It adds 1 unless the delimiter is a space, so that a sentence loses to a delimited line with
// as many names.
func (t *table) scoreHeader(cells []string, delimiter byte) int {
	var found [len(roleNames)]bool
	for _, cell := range cells[:min(len(cells), maxColumns)] {
		name, _ := splitUnit(cell)
		r, _, _ := recognise(name)
		found[r] = true
		for key, wanted := range t.options.Columns {
			if wanted, _ := splitUnit(wanted); input.Fold(wanted) == input.Fold(name) {
				found[slices.Index(roleNames[:], key)] = true
			}
		}
	}
	score := scorePerMeasurement * count(found[depth:stationID], func(is bool) bool { return is })
	if delimiter == ' ' {
		return score
	}
	return score + 1
}

// hasVerticalUnit reports whether any cell is a unit of depth or pressure, as one is in a row of units.
func hasVerticalUnit(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		_, isDepth := conversionOf(depth, cell)
		_, isPressure := conversionOf(pressure, cell)
		return isDepth || isPressure
	})
}

// splitHeader is [splitCells] for a header. It ignores a leading comment mark, and keeps a unit with its name even
// where spaces are the delimiter.
func splitHeader(line string, delimiter byte) []string {
	line = strings.TrimLeft(line, "#%")
	if delimiter != ' ' {
		return splitCells(line, delimiter)
	}
	cells := spacedCell.FindAllString(line, -1)
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, `"`)
	}
	return cells
}

// readPreamble takes the site, the fill value and the descriptions of columns from the lines above the header. The
// comments of a WHP-Exchange file are free text, and are ignored.
func (t *table) readPreamble(lines []string, columns []*column) {
	for _, line := range lines[:min(len(lines), maxHeaderLines)] {
		if t.format == formatExchange && strings.HasPrefix(line, "#") {
			continue
		}
		t.site.readHeader(line)
		if m := fillEntry.FindStringSubmatch(line); m != nil {
			t.fillValue = floatOrZero(m[1])
		}
		if m := legendEntry.FindStringSubmatch(line); m != nil {
			for _, c := range columns {
				if c.name == m[1] {
					c.description, c.unit = splitUnit(m[2])
				}
			}
		}
	}
}

// readUnitsRow reports whether a row below the header holds units or is a rule such as "---- ----". If so, it gives
// those units to the columns that have none.
func readUnitsRow(cells []string, columns []*column) bool {
	// A number makes it a row of data. The exception is 1 beside a unit of depth, since the CF conventions write the
	// unit of a ratio as 1.
	if slices.ContainsFunc(cells, func(cell string) bool { return isNumber(cell) && input.Trim(cell) != "1" }) {
		return false
	}
	if !hasVerticalUnit(cells) && slices.ContainsFunc(cells, isNumber) {
		return false
	}
	for i, cell := range cells[:min(len(cells), len(columns))] {
		unit := strings.Trim(input.Trim(cell), "#[]()-=_ ")
		if !input.IsMissing(unit) && !isNumber(unit) {
			columns[i].unit = cmp.Or(columns[i].unit, unit)
		}
	}
	return true
}
