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

// unfolder unfolds each point's lists into rows, and repeats its scalars on each of them.
type unfolder struct {
	*tidyLayout
	fields  []table.Field // of the result
	sources []table.Field // that must be read
}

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
	s := newTidyLayout(all, lists)
	available := s.availableFields(all, d.WarningColumn())
	fields, err := selectFields(available, o.Columns)
	if err != nil {
		return nil, err
	}
	// Choosing only scalars means "these, beside the profiles".
	if isUnfolded := func(f table.Field) bool { return s.column(f.Name) != nil }; !slices.ContainsFunc(fields, isUnfolded) {
		for _, f := range available {
			if isUnfolded(f) {
				fields = append(fields, f)
			}
		}
	}
	read := append(fieldNames(fields), rows.PointID)
	for _, c := range s.columns {
		read = append(read, c.lists...)
	}
	sources := slices.DeleteFunc(slices.Clone(all), func(f table.Field) bool { return !slices.Contains(read, f.Name) })
	return &unfolder{s, fields, sources}, nil
}

// availableFields lists the scalars and then the unfolded columns. The warning, and whatever a model added
// later, follows both, so that no column ever moves.
func (s *tidyLayout) availableFields(all []table.Field, warning string) (available []table.Field) {
	split := slices.IndexFunc(all, func(f table.Field) bool { return f.Name == warning })
	if split < 0 {
		split = len(all)
	}
	first, later := all[:split], all[split:]
	available = slices.DeleteFunc(slices.Clone(first), func(f table.Field) bool { return f.Kind.IsList() })
	for _, c := range s.columns {
		if !slices.Contains(fieldNames(later), c.firstList()) {
			available = append(available, c.Field)
		}
	}
	for _, f := range later {
		if !f.Kind.IsList() {
			available = append(available, f)
		}
		for _, c := range s.columns {
			if c.firstList() == f.Name {
				available = append(available, c.Field)
			}
		}
	}
	return available
}

// tidyBatchBytes is how much of the unfolded rows is held at once.
const tidyBatchBytes = 16 << 20

// unfold passes on the rows of a batch. A point without profiles keeps one row, with nulls.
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

// rowsPerPhase returns the number of a point's rows in each phase.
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
