package cast

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// numberMarkers removes from a number the spaces and apostrophes that group thousands, and PANGAEA's signs for "not
// yet validated" (*) and "below the limit of detection" (<).
var numberMarkers = strings.NewReplacer(" ", "", "'", "", "’", "", "*", "", "<", "")

// An ambiguousCell is a number such as 1,250, whose mark could be decimal or could group thousands.
type ambiguousCell struct {
	line int
	text string
}

// parseNumber reads one cell of a column of measurements. It returns NaN if the cell has no value, and qcRejected if
// the cell marks its value as bad.
//
// Rows are not kept as text, so a number such as 1,250 is read as a decimal at once, and [table.checkDecimalMarks]
// refuses the file afterwards if the other cells do not confirm that.
func (t *table) parseNumber(c *column, line int, cell string) float64 {
	v, err := strconv.ParseFloat(cell, 64)
	switch {
	case err == nil:
		// A fill value such as -999.9 may keep its point in a file of decimal commas, so it proves nothing.
		if v != t.fillValue && !isFill(v) || v == 0 {
			c.observe(line, cell)
		}
	case input.IsMissingMeasurement(cell):
		return math.NaN()
	case cell[0] == '?', cell[0] == '/': // PANGAEA's "questionable" and "not valid"
		return qcRejected
	default:
		bare := numberMarkers.Replace(input.Fold(input.CleanNumber(cell)))
		c.observe(line, bare)
		v, err = strconv.ParseFloat(lastMarkAsPoint(bare), 64)
	}
	if err != nil && c.unreadableNote == "" {
		c.unreadableNote = fmt.Sprintf("passed over cells that are not numbers, such as %s on line %d", input.Quote(cell), line)
	}
	if err != nil || math.IsInf(v, 0) || v == t.fillValue && v != 0 {
		return math.NaN()
	}
	return v
}

// lastMarkAsPoint takes the last point or comma of a number as decimal, and the other mark as grouping
// thousands. It turns both 1,250.5 and 1.250,5 into 1250.5.
func lastMarkAsPoint(number string) string {
	if strings.LastIndexByte(number, ',') < strings.LastIndexByte(number, '.') {
		return strings.ReplaceAll(number, ",", "")
	}
	return strings.Replace(strings.ReplaceAll(number, ".", ""), ",", ".", 1)
}

// observe records what a cell shows of the decimal mark, and keeps the first ambiguous cell with each mark.
func (c *column) observe(line int, cell string) {
	c.numbers.Observe(cell)
	mark := func(text string) byte { return text[len(text)-len(".000")] }
	hasSameMark := func(a ambiguousCell) bool { return mark(a.text) == mark(cell) }
	if input.MayBeThousands(cell) && !slices.ContainsFunc(c.ambiguous, hasSameMark) {
		c.ambiguous = append(c.ambiguous, ambiguousCell{line, cell})
	}
}

// checkDecimalMarks returns an error for the first number that is still ambiguous when all rows are read.
func (t *table) checkDecimalMarks() error {
	var first error
	firstLine := math.MaxInt
	for _, c := range t.usedColumns {
		for _, cell := range c.ambiguous {
			if _, err := c.numbers.WithPoint(cell.text); err != nil && cell.line < firstLine {
				first, firstLine = t.at(cell.line).Errorf("%v", err), cell.line
			}
		}
	}
	return first
}

// isNumber reports whether a cell is a number, with either decimal mark. NaN does not count.
func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(strings.Replace(input.CleanNumber(cell), ",", ".", 1), 64)
	return err == nil && !input.IsMissing(cell)
}
