package sweep

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// casesColumn is a parameter's column, with what the table shows about how it is written.
type casesColumn struct {
	index int
	param *schema.Param
	sheet *input.Sheet // or nil

	commaIsDecimal bool // proven for this column, or declared
	pointIsDecimal bool
	dates          input.DateOrder
}

// inferFormats settles what 1,250 and 03/05/2017 mean from cells that can be read only one way.
func inferFormats(t *input.Delimited, columns []*casesColumn, f *casesFile) {
	commas, points := f.decimal == "comma", false
	for _, c := range columns {
		c.commaIsDecimal, c.dates = f.decimal == "comma", f.dates
		for _, row := range t.Rows {
			switch cell := row.Cells[c.index]; {
			case c.param.Kind == schema.Date:
				c.dates = cmp.Or(c.dates, input.OrderOf(cell))
			case !c.commaIsDecimal && f.decimal == "auto" && input.HasComma(cell) && !input.MayBeThousands(cell):
				c.commaIsDecimal, commas = true, true
			case !points && input.HasPoint(cell) && !input.MayBeThousands(cell):
				points = true
			}
		}
	}
	for _, c := range columns {
		// Semicolons come from the countries where 1.250 can be a thousand and more.
		c.pointIsDecimal = f.decimal == "point" || !commas && (points || t.Delimiter != ';' || len(t.Header.Cells) == 1)
	}
}

// dayCount is a date of a workbook that has lost its format, from 1927 to 2173.
var dayCount = regexp.MustCompile(`^\d{5}$`)

func (c *casesColumn) parse(cell string) (float64, error) {
	switch {
	case cell == "" && c.sheet != nil:
		return 0, fmt.Errorf("the cell is empty, or has a formula that was saved without its value; fill it in, or open the file in a spreadsheet program and save it")
	case cell == "":
		return 0, fmt.Errorf("the cell is empty; fill it in (there is no default for a single cell) or remove the row")
	case input.IsMissing(cell):
		return 0, fmt.Errorf("%s is a missing value; fill it in or remove the row", input.Quote(cell))
	case c.param.Kind == schema.Date && c.sheet != nil && dayCount.MatchString(cell):
		cell = c.sheet.Date(cell)
	case c.param.Kind == schema.Date || c.param.Kind == schema.Choice:
	case c.commaIsDecimal && input.HasComma(cell):
		cell = strings.Replace(cell, ",", ".", 1)
	case !c.pointIsDecimal && input.MayBeThousands(cell):
		return 0, fmt.Errorf("%s is ambiguous; remove any thousands separator, or add `decimal: comma` or `decimal: point` under cases", input.Quote(cell))
	}
	v, err := input.ParamValue(c.param, cell, c.dates)
	if err != nil && c.param.Kind == schema.Date && strings.Contains(err.Error(), "ambiguous") {
		err = fmt.Errorf("%w, or add `dates: day_first` or `dates: month_first` under cases", err)
	}
	return v, err
}
