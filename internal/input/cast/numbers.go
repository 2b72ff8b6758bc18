package cast

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// number reads a cell of measurements.
func (t *table) number(c *column, line int, cell string) float64 {
	v, err := strconv.ParseFloat(cell, 64)
	switch {
	case err == nil:
		if t.commas.point == nil && len(cell) > 4 && cell[len(cell)-4] == '.' && input.MayBeThousands(cell) {
			t.commas.point = t.at(line).Errorf("%s has a point, and other numbers a decimal comma; remove any thousands separators, and use one decimal mark", input.Quote(cell))
		}
	case input.IsMissing(cell), strings.EqualFold(cell, "nd"): // BCO-DMO's "no data"
		return math.NaN()
	case cell[0] == '?', cell[0] == '/': // PANGAEA's "questionable" and "not valid"
		return condemned
	default:
		v, err = strconv.ParseFloat(t.commas.plain(t.at(line), ornaments.Replace(input.Fold(input.CleanNumber(cell)))), 64)
	}
	if err != nil && c.unreadable == "" {
		c.unreadable = fmt.Sprintf("passed over cells that are not numbers, such as %s on line %d", input.Quote(cell), line)
	}
	if err != nil || math.IsInf(v, 0) || v == t.fill && v != 0 {
		return math.NaN()
	}
	return v
}

// ornaments are separators of thousands, and the marks for "not yet validated" and "below the limit of detection".
var ornaments = strings.NewReplacer(" ", "", "'", "", "’", "", "*", "", "<", "")

// commas keeps track of whether a file's commas are decimal: 1,250 does not tell, but 1,25 does.
type commas struct {
	decimal      bool
	comma, point error // on the first number in which that mark may be grouping thousands
}

// plain rewrites a number with a decimal point.
func (c *commas) plain(at input.Place, cell string) string {
	comma, point := strings.LastIndexByte(cell, ','), strings.LastIndexByte(cell, '.')
	switch {
	case comma < point: // 1,250.5
		return strings.ReplaceAll(cell, ",", "")
	case point >= 0: // 1.250,5
		cell = strings.ReplaceAll(cell, ".", "")
	case !input.HasComma(cell):
	case !input.MayBeThousands(cell):
		c.decimal = true
	case c.comma == nil:
		_, err := input.Number(cell)
		c.comma = at.Errorf("%v", err)
	}
	return strings.Replace(cell, ",", ".", 1)
}

func (c *commas) check() error {
	if c.decimal {
		return c.point
	}
	return c.comma
}
