package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// casesColumn reads the cells of one parameter's column in a table of cases.
type casesColumn struct {
	index int // the column's position in the table
	param *schema.Param
	sheet *input.Sheet // nil unless the table comes from a workbook

	// numbers and dates say how the column's numbers and dates are written. inferFormats sets them.
	numbers *input.NumberColumn
	dates   input.DateOrder
}

// inferFormats decides how each column's ambiguous cells, such as 1,250 and 03/05/2017, are to be read. It goes by what
// the sweep file declares, or else by the cells that can be read in only one way.
func inferFormats(t *input.Delimited, columns []*casesColumn, f *casesFile) {
	format := t.NumberFormat()
	format.Declared = map[string]input.DecimalMark{"point": input.DecimalPoint, "comma": input.DecimalComma}[f.decimal]
	for _, c := range columns {
		c.numbers, c.dates = format.NewColumn(), f.dates
		for _, row := range t.Rows {
			if cell := row.Cells[c.index]; c.param.Kind == schema.Date {
				c.dates = cmp.Or(c.dates, input.OrderOf(cell))
			} else {
				c.numbers.Observe(cell)
			}
		}
	}
}

// dayCount matches a date that has lost its format in a workbook, and so appears as a count of days. Five digits cover
// the years from 1927 to 2173.
var dayCount = regexp.MustCompile(`^\d{5}$`)

// parse reads one cell of the column. The caller adds the row and the column to an error.
func (c *casesColumn) parse(cell string) (float64, error) {
	switch {
	case cell == "" && c.sheet != nil:
		return 0, fmt.Errorf("the cell is empty, or has a formula that was saved without its value; " +
			"fill it in, or open the file in a spreadsheet program and save it")
	case cell == "":
		return 0, fmt.Errorf("the cell is empty; fill it in (there is no default for a single cell) or remove the row")
	case input.IsMissing(cell):
		return 0, fmt.Errorf("%s is a missing value; fill it in or remove the row", input.Quote(cell))
	case c.param.Kind == schema.Date && c.sheet != nil && dayCount.MatchString(cell):
		cell = c.sheet.Date(cell)
	case c.param.Kind != schema.Date && c.param.Kind != schema.Choice:
		number, err := c.numbers.WithPoint(cell)
		if err != nil && c.numbers.Mark() == input.DecimalPoint {
			return 0, err // 1,250 among decimal points: the error already gives both ways to write it
		}
		if err != nil {
			return 0, fmt.Errorf("%s is ambiguous; remove any thousands separator, "+
				"or add `decimal: comma` or `decimal: point` under cases", input.Quote(cell))
		}
		cell = number
	}
	v, err := input.ParamValue(c.param, cell, c.dates)
	if syntax, ok := errors.AsType[*input.SyntaxError](err); ok {
		err = syntax.Err // without the parameter's name, which the caller gives as the column
	}
	if _, ok := errors.AsType[*input.AmbiguousDateError](err); ok {
		err = fmt.Errorf("%w, or add `dates: day_first` or `dates: month_first` under cases", err)
	}
	return v, err
}
