package sweep

import (
	"github.com/dielsweep/dielsweep/schema"
)

// Cases is a table in which each row gives values to the same parameters. The zero Cases has one row and no columns, so
// a sweep without cases needs no special treatment.
type Cases struct {
	Params []schema.ParamID // the parameters that have a column
	Labels []string         // the names of the text columns

	values []float64 // the values of Params, row by row
	texts  []string  // the cells of the text columns, row by row
}

// Len returns the number of rows.
func (c *Cases) Len() int {
	if len(c.Params) == 0 {
		return 1
	}
	return len(c.values) / len(c.Params)
}

// Row returns a row's values, in the order of Params, and its labels. Both slices share the table's memory.
func (c *Cases) Row(row int) (values []float64, labels []string) {
	return c.values[row*len(c.Params):][:len(c.Params)], c.texts[row*len(c.Labels):][:len(c.Labels)]
}

// fill writes a row's values to p, and returns its labels.
func (c *Cases) fill(row int, p schema.Point) []string {
	values, labels := c.Row(row)
	for i, id := range c.Params {
		p[id] = values[i]
	}
	return labels
}
