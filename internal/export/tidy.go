package export

import (
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/schema"
)

// tidy unfolds each point's lists into rows, and repeats its scalars on each of them.
type tidy struct {
	fields  []table.Field // of the result
	sources []table.Field // that must be read
	shape   shape
}

// shape is a way to unfold. A point gets outer × inner rows, where inner is the length of a list.
type shape struct {
	inner string
	outer func(t *table.Table, row int) int
	// columns says how to fill each new column.
	columns map[string]unfolded
	order   []string
}

// unfolded is a column made from the list columns in from.
type unfolded struct {
	field table.Field
	from  []string
	// at returns which of from, and which of its elements, goes in the row at (outer, inner) of n inner.
	at func(outer, inner, n int) (list, element int)
}

var phases = []string{"night", "day"}

func alongInner(_, inner, _ int) (list, element int) { return 0, inner }

// shapeOf goes by the list that is a model's axis: depth by phase for the layered models, time by
// depth where there are density fields, and otherwise the first profile with all of its length.
func shapeOf(all []table.Field) (shape, bool) {
	s := shape{columns: map[string]unfolded{}, outer: func(*table.Table, int) int { return 1 }}
	find := func(name string) int {
		return slices.IndexFunc(all, func(f table.Field) bool { return f.Name == name && f.Kind.IsList() })
	}
	add := func(name string, at func(outer, inner, n int) (int, int), from ...string) {
		for slices.ContainsFunc(all, func(f table.Field) bool { return !f.Kind.IsList() && strings.EqualFold(f.Name, name) }) {
			name += "_value" // a label has the name
		}
		if i := find(from[0]); i >= 0 {
			s.columns[name] = unfolded{table.Field{Name: name, Kind: schema.Float, Unit: all[i].Unit, Doc: all[i].Doc}, from, at}
			s.order = append(s.order, name)
		}
	}
	switch {
	case find("depth") >= 0:
		s.inner, s.outer = "depth", func(*table.Table, int) int { return len(phases) }
		add("depth", alongInner, "depth")
		s.columns["phase"], s.order = unfolded{field: table.Field{Name: "phase", Kind: schema.Text, Doc: "night or day"}}, append(s.order, "phase")
		for _, species := range []string{"prey", "predator"} {
			add(species, func(outer, inner, _ int) (int, int) { return outer, inner }, species+"_night", species+"_day")
			name := s.order[len(s.order)-1]
			c := s.columns[name]
			c.field.Doc = "Share of the species in this layer and phase"
			s.columns[name] = c
		}
		add("resource", alongInner, "resource")
	case find("field_depth") >= 0:
		s.inner, s.outer = "field_depth", func(t *table.Table, row int) int { return len(t.Column("field_time").List(row)) }
		add("time", func(outer, _, _ int) (int, int) { return 0, outer }, "field_time")
		add("depth", alongInner, "field_depth")
		for _, name := range []string{"prey_density", "predator_density"} {
			add(name, func(outer, inner, n int) (int, int) { return 0, outer*n + inner }, name)
		}
	case max(find("time"), find("x")) >= 0:
		axis := max(find("time"), find("x"))
		s.inner = all[axis].Name
		for _, f := range all[axis:] {
			add(f.Name, alongInner, f.Name)
		}
	}
	return s, s.inner != ""
}

func newTidy(all []table.Field, wanted []string) (*tidy, error) {
	s, ok := shapeOf(all)
	if !ok {
		return nil, input.Errorf("--tidy unfolds profiles, and these results have none; leave it out, or run the sweep with `outputs: [scalars, profiles]`")
	}
	offered := slices.DeleteFunc(slices.Clone(all), func(f table.Field) bool { return f.Kind.IsList() })
	for _, name := range s.order {
		offered = append(offered, s.columns[name].field)
	}
	fields, err := choose(offered, wanted)
	if err != nil {
		return nil, err
	}
	// Choosing only scalars means "these, beside the profiles".
	if !slices.ContainsFunc(fields, func(f table.Field) bool { return slices.Contains(s.order, f.Name) }) {
		fields = append(fields, offered[len(offered)-len(s.order):]...)
	}
	read := names(fields)
	for _, c := range s.columns {
		read = append(read, c.from...)
	}
	sources := slices.DeleteFunc(slices.Clone(all), func(f table.Field) bool { return !slices.Contains(read, f.Name) })
	return &tidy{fields, sources, s}, nil
}

// tidyBytes is how much of the unfolded rows is held at once.
const tidyBytes = 16 << 20

// unfold passes on the rows of a batch. A point without profiles keeps one row, with nulls.
func (y *tidy) unfold(in *table.Table, use func(*table.Table) error) error {
	out := table.New(y.fields)
	for row := range in.Len() {
		inner := len(in.Column(y.shape.inner).List(row))
		outer := y.shape.outer(in, row)
		for i := range out.Columns {
			y.fill(&out.Columns[i], in, row, outer, inner)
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

func (y *tidy) fill(c *table.Column, in *table.Table, row, outer, inner int) {
	u, isUnfolded := y.shape.columns[c.Name]
	scalar, lists := in.Column(c.Name), make([][]float64, len(u.from))
	for i, name := range u.from {
		lists[i] = in.Column(name).List(row)
	}
	for k := range max(outer*inner, 1) {
		switch {
		case !isUnfolded:
			c.AppendFrom(scalar, row)
		case c.Kind == schema.Text && inner == 0:
			c.AppendText("")
		case c.Kind == schema.Text:
			c.AppendText(phases[k/inner])
		default:
			v := schema.Null()
			if inner > 0 {
				if list, element := u.at(k/inner, k%inner, inner); element < len(lists[list]) {
					v = lists[list][element]
				}
			}
			c.AppendNumber(v)
		}
	}
}
