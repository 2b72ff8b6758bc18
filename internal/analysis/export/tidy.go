package export

import (
	"fmt"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// unfolder turns stored rows into the rows of a tidy table. It gives each element of a point's lists a row, and repeats
// the point's scalars in all of those rows.
type unfolder struct {
	*tidyLayout
	fields  []table.Field // the columns of the tidy table
	sources []table.Field // the stored columns that they are made from
}

// newUnfolder chooses the lists to unfold and the columns to write, from the options Along and Columns.
func newUnfolder(spec *schema.Spec, d *dataset.Dataset, o Options) (*unfolder, error) {
	outputs, err := views.Of(spec, d)
	if err != nil {
		return nil, err
	}
	lists, err := listsToUnfold(outputs, o.Along)
	if err != nil {
		return nil, err
	}
	all := d.Manifest.Fields()
	l := newTidyLayout(all, lists)
	available := l.availableFields(all, d.WarningColumn())
	fields, err := selectFields(available, o.Columns)
	if err != nil {
		return nil, err
	}
	// A user who names only scalar columns wants them beside the lists, so all the unfolded columns are added.
	isUnfolded := func(f table.Field) bool { return l.column(f.Name) != nil }
	if !slices.ContainsFunc(fields, isUnfolded) {
		for _, f := range available {
			if isUnfolded(f) {
				fields = append(fields, f)
			}
		}
	}
	read := append(fieldNames(fields), rows.PointID)
	for _, c := range l.columns {
		read = append(read, c.lists...)
	}
	isUnused := func(f table.Field) bool { return !slices.Contains(read, f.Name) }
	sources := slices.DeleteFunc(slices.Clone(all), isUnused)
	return &unfolder{l, fields, sources}, nil
}

// availableFields lists every column that the tidy table can have. The scalars of the model's first release come first,
// and then its unfolded columns. The warning column and whatever the model gained later follow both, so that a new
// release never moves a column.
func (l *tidyLayout) availableFields(all []table.Field, warning string) (available []table.Field) {
	split := slices.IndexFunc(all, func(f table.Field) bool { return f.Name == warning })
	if split < 0 {
		split = len(all)
	}
	first, later := all[:split], all[split:]
	available = slices.DeleteFunc(slices.Clone(first), func(f table.Field) bool { return f.Kind.IsList() })
	for _, c := range l.columns {
		if !slices.Contains(fieldNames(later), c.firstList()) {
			available = append(available, c.Field)
		}
	}
	for _, f := range later {
		if !f.Kind.IsList() {
			available = append(available, f)
		}
		for _, c := range l.columns {
			if c.firstList() == f.Name {
				available = append(available, c.Field)
			}
		}
	}
	return available
}

// tidyBatchBytes is the approximate size of a batch of unfolded rows.
const tidyBatchBytes = 16 << 20

// unfold unfolds a batch of stored rows, and calls use with the result, in one or more batches. A point whose lists are
// null keeps a single row, with null in the unfolded columns.
func (u *unfolder) unfold(in *table.Table, use func(*table.Table) error) error {
	out := table.New(u.fields)
	for row := range in.Len() {
		places := u.rowsPerPhase(in, row)
		for i := range out.Columns {
			if err := u.fill(&out.Columns[i], in, row, places); err != nil {
				return err
			}
		}
		if out.Bytes() > tidyBatchBytes || row == in.Len()-1 {
			if err := use(out); err != nil {
				return err
			}
			out.Reset()
		}
	}
	return nil
}

// rowsPerPhase returns the number of places of the point in a stored row. That is the product of the lengths of the
// axes, or the length of the longest list if there is no axis.
func (u *unfolder) rowsPerPhase(in *table.Table, row int) int {
	if len(u.axes) == 0 {
		longest := 0
		for _, c := range u.columns {
			for _, name := range c.lists {
				if list := in.Column(name); list != nil {
					longest = max(longest, len(list.List(row)))
				}
			}
		}
		return longest
	}
	places := 1
	for _, axis := range u.axes {
		places *= len(in.Column(axis).List(row))
	}
	return places
}

// fill appends to one column of the tidy table all its values for the point in a stored row.
func (u *unfolder) fill(out *table.Column, in *table.Table, row, places int) error {
	c := u.column(out.Name)
	switch {
	case c == nil:
		scalar := in.Column(out.Name)
		for range max(1, places*len(u.phases)) {
			out.AppendFrom(scalar, row)
		}
	case places == 0 && c.content == phaseName:
		out.AppendText("")
	case places == 0:
		out.AppendNumber(schema.Null())
	default:
		for phase := range u.phases {
			if err := u.fillPhase(out, c, in, row, phase, places); err != nil {
				return err
			}
		}
	}
	return nil
}

// fillPhase appends the values of an unfolded column for one phase of one point. Places that the list does not reach
// are null.
func (u *unfolder) fillPhase(out *table.Column, c *unfoldedColumn, in *table.Table, row, phase, places int) error {
	var list []float64
	if from := in.Column(c.lists[phase]); from != nil {
		list = from.List(row)
	}
	if c.content == listValues && len(u.axes) > 0 && len(list) > 0 && len(list) != places {
		return fmt.Errorf("at point %s, %s has %d values for the %d places along %v; leave it out with --columns",
			in.Column(rows.PointID).Text(row), c.lists[phase], len(list), places, u.axes)
	}
	for place := range places {
		switch {
		case c.content == phaseName:
			out.AppendText(u.phases[phase])
		case c.content == listPosition:
			out.AppendNumber(float64(place + 1))
		case c.content == outerAxis:
			// A matrix is stored row by row, so each value of the outer axis lasts for the length of the inner one.
			out.AppendNumber(list[place/(places/len(list))])
		case c.content == innerAxis:
			out.AppendNumber(list[place%len(list)])
		case place < len(list):
			out.AppendNumber(list[place])
		default:
			out.AppendNumber(schema.Null())
		}
	}
	return nil
}
