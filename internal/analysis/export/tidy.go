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

// tidy unfolds each point's lists into rows, and repeats its scalars on each of them.
type tidy struct {
	*shape
	fields  []table.Field // of the result
	sources []table.Field // that must be read
}

func newTidy(spec *schema.Spec, d *dataset.Dataset, o Options) (*tidy, error) {
	outputs, err := views.Of(spec, d)
	if err != nil {
		return nil, err
	}
	lists, err := listsToUnfold(outputs, o.Along)
	if err != nil {
		return nil, err
	}
	all := d.Manifest.Fields()
	s := newShape(all, lists)
	offered := s.offer(all, d.WarningColumn())
	fields, err := choose(offered, o.Columns)
	if err != nil {
		return nil, err
	}
	// Choosing only scalars means "these, beside the profiles".
	if isUnfolded := func(f table.Field) bool { return s.column(f.Name) != nil }; !slices.ContainsFunc(fields, isUnfolded) {
		for _, f := range offered {
			if isUnfolded(f) {
				fields = append(fields, f)
			}
		}
	}
	read := append(names(fields), rows.PointID)
	for _, c := range s.columns {
		read = append(read, c.from...)
	}
	sources := slices.DeleteFunc(slices.Clone(all), func(f table.Field) bool { return !slices.Contains(read, f.Name) })
	return &tidy{s, fields, sources}, nil
}

// offer lists the scalars and then the unfolded columns. The warning, and whatever a model added
// later, follows both, so that no column ever moves.
func (s *shape) offer(all []table.Field, warning string) (offered []table.Field) {
	split := slices.IndexFunc(all, func(f table.Field) bool { return f.Name == warning })
	if split < 0 {
		split = len(all)
	}
	first, later := all[:split], all[split:]
	offered = slices.DeleteFunc(slices.Clone(first), func(f table.Field) bool { return f.Kind.IsList() })
	for _, c := range s.columns {
		if !slices.Contains(names(later), c.source()) {
			offered = append(offered, c.Field)
		}
	}
	for _, f := range later {
		if !f.Kind.IsList() {
			offered = append(offered, f)
		}
		for _, c := range s.columns {
			if c.source() == f.Name {
				offered = append(offered, c.Field)
			}
		}
	}
	return offered
}

// tidyBytes is how much of the unfolded rows is held at once.
const tidyBytes = 16 << 20

// unfold passes on the rows of a batch. A point without profiles keeps one row, with nulls.
func (y *tidy) unfold(in *table.Table, use func(*table.Table) error) error {
	out := table.New(y.fields)
	for row := range in.Len() {
		cells := y.cells(in, row)
		for i := range out.Columns {
			if err := y.fill(&out.Columns[i], in, row, cells); err != nil {
				return err
			}
		}
		if out.Bytes() > tidyBytes || row == in.Len()-1 {
			if err := use(out); err != nil {
				return err
			}
			out.Reset()
		}
	}
	return nil
}

// cells returns the number of a point's rows in each phase.
func (y *tidy) cells(in *table.Table, row int) int {
	if len(y.axes) == 0 {
		longest := 0
		for _, c := range y.columns {
			for _, name := range c.from {
				if list := in.Column(name); list != nil {
					longest = max(longest, len(list.List(row)))
				}
			}
		}
		return longest
	}
	cells := 1
	for _, axis := range y.axes {
		cells *= len(in.Column(axis).List(row))
	}
	return cells
}

func (y *tidy) fill(out *table.Column, in *table.Table, row, cells int) error {
	c := y.column(out.Name)
	switch {
	case c == nil:
		scalar := in.Column(out.Name)
		for range max(1, cells*len(y.phases)) {
			out.AppendFrom(scalar, row)
		}
	case cells == 0 && c.part == phasePart:
		out.AppendText("")
	case cells == 0:
		out.AppendNumber(schema.Null())
	default:
		for phase := range y.phases {
			if err := y.fillPhase(out, c, in, row, phase, cells); err != nil {
				return err
			}
		}
	}
	return nil
}

func (y *tidy) fillPhase(out *table.Column, c *unfolded, in *table.Table, row, phase, cells int) error {
	var list []float64
	if from := in.Column(c.from[phase]); from != nil {
		list = from.List(row)
	}
	if c.part == valuePart && len(y.axes) > 0 && len(list) > 0 && len(list) != cells {
		return fmt.Errorf("at point %s, %s has %d values for the %d places along %v; leave it out with --columns",
			in.Column(rows.PointID).Text(row), c.from[phase], len(list), cells, y.axes)
	}
	for cell := range cells {
		switch {
		case c.part == phasePart:
			out.AppendText(y.phases[phase])
		case c.part == positionPart:
			out.AppendNumber(float64(cell + 1))
		case c.part == outerPart:
			out.AppendNumber(list[cell/(cells/len(list))])
		case c.part == innerPart:
			out.AppendNumber(list[cell%len(list)])
		case cell < len(list):
			out.AppendNumber(list[cell])
		default:
			out.AppendNumber(schema.Null())
		}
	}
	return nil
}
