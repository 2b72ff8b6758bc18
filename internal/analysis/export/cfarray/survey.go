package cfarray

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// survey is what must be known of a column before its variable can be declared.
type survey struct {
	longest int     // the length of the longest list, or of the longest text in bytes
	largest float64 // the largest magnitude of a whole number
	// first is the first row, or for a list the first that has values. isConstant says that the others equal it, apart
	// from null lists.
	first          table.Column
	isConstant     bool
	hasWrongLength bool // In some row the list's length is not what its axes give.
}

func newSurvey(f table.Field) *survey {
	return &survey{first: table.Column{Field: f}, isConstant: true}
}

// add takes the rows of a column into account.
func (s *survey) add(c *table.Column) {
	for row := range c.Len() {
		if c.Kind.IsList() && c.IsNull(row) {
			continue
		}
		if s.first.Len() == 0 {
			s.first.AppendFrom(c, row)
		}
		switch {
		case c.Kind.IsList():
			s.longest = max(s.longest, len(c.List(row)))
			s.isConstant = s.isConstant && slices.Equal(c.List(row), s.first.Numbers)
		case c.Kind == schema.Text:
			s.longest = max(s.longest, len(c.Texts[row]))
			s.isConstant = s.isConstant && c.Texts[row] == s.first.Texts[0]
		case c.IsNull(row):
			s.isConstant = s.isConstant && s.first.IsNull(0)
		default:
			s.largest = max(s.largest, math.Abs(c.Numbers[row]))
			s.isConstant = s.isConstant && c.Numbers[row] == s.first.Numbers[0]
		}
	}
}

// surveyColumns reads the design's rows to survey the columns, and the axes of those that are lists.
func (a *Array) surveyColumns(fields []table.Field) error {
	var columns []string
	for _, f := range fields {
		columns = append(columns, f.Name)
		columns = append(columns, a.storedAxes(f.Name)...)
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)
	all, err := a.data.Fields(columns...)
	if err != nil || len(all) == 0 {
		return err
	}
	a.surveys = map[string]*survey{}
	for _, f := range all {
		a.surveys[f.Name] = newSurvey(f)
	}
	return a.data.Stream(columns, a.present, func(t *table.Table) error {
		for i := range t.Columns {
			c := &t.Columns[i]
			found := a.surveys[c.Name]
			found.add(c)
			found.hasWrongLength = found.hasWrongLength || !fitsAxes(t, c, a.storedAxes(c.Name))
		}
		return nil
	})
}

// fitsAxes reports whether each list of c that has values has one for each combination of the values of its axes.
func fitsAxes(t *table.Table, c *table.Column, axes []string) bool {
	var columns []*table.Column
	for _, name := range axes {
		columns = append(columns, t.Column(name))
	}
	for row := 0; columns != nil && row < t.Len(); row++ {
		want := 1
		for _, axis := range columns {
			want *= len(axis.List(row))
		}
		if !c.IsNull(row) && len(c.List(row)) != want {
			return false
		}
	}
	return true
}
