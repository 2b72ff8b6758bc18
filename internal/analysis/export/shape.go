package export

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// tidyLayout is a way to unfold lists: a point gets a row for each phase and each place along the axes.
type tidyLayout struct {
	axes      []string // none if the lists go by position
	phases    []string // one empty one if no list has a phase
	columns   []*unfoldedColumn
	usedNames []string // the names of the scalars
}

// unfoldedColumn is a column of a tidy table that is no scalar of the point.
type unfoldedColumn struct {
	table.Field
	content content
	lists   []string // the list for each phase, or nothing
}

// content is what an unfolded column holds.
type content int

const (
	listValues content = iota
	outerAxis          // the first axis of a matrix
	innerAxis          // the last axis, or the only one
	listPosition
	phaseName
)

// firstList names the first list that the column is made from.
func (c *unfoldedColumn) firstList() string { return cmp.Or(c.lists...) }

func (s *tidyLayout) column(name string) *unfoldedColumn {
	if i := slices.IndexFunc(s.columns, func(c *unfoldedColumn) bool { return c.Name == name }); i >= 0 {
		return s.columns[i]
	}
	return nil
}

// listsToUnfold chooses among the groups of lists that share axes: that of the named axis, or else
// the first of matrices, or else the first.
func listsToUnfold(outputs views.Outputs, along string) (views.Outputs, error) {
	groups := slices.DeleteFunc(outputs.ByAxes(), func(g views.Outputs) bool { return len(g[0].Axes) == 2 && g[0].Axes[0] == g[0].Axes[1] })
	if axisless := outputs.Loose(); len(axisless) > 0 {
		groups = append(groups, axisless)
	}
	if len(groups) == 0 {
		return nil, input.Errorf("--tidy unfolds profiles, and these results have none; leave it out, or run the sweep with `outputs: [scalars, profiles]`")
	}
	if along == "" {
		return groups[max(0, slices.IndexFunc(groups, func(g views.Outputs) bool { return len(g[0].Axes) == 2 }))], nil
	}
	var known []string
	for _, group := range groups {
		name := cmp.Or(strings.Join(views.Outputs(group[0].Axes).Names(), ","), views.Position)
		if input.Fold(name) == input.Fold(along) {
			return group, nil
		}
		known = append(known, name)
	}
	return nil, input.Errorf("--along: these results have no lists along %s; choose from %s", input.Quote(along), strings.Join(known, " or "))
}

// newTidyLayout lays out the columns for lists with the same axes: the axes, the phase, and the values.
func newTidyLayout(all []table.Field, lists views.Outputs) *tidyLayout {
	s := &tidyLayout{axes: views.Outputs(lists[0].Axes).Names()}
	for _, f := range all {
		if !f.Kind.IsList() {
			s.usedNames = append(s.usedNames, f.Name)
		}
	}
	for _, o := range lists {
		if o.Phase != "" && !slices.Contains(s.phases, o.Phase) {
			s.phases = append(s.phases, o.Phase)
		}
	}
	phased := len(s.phases) > 0
	if !phased {
		s.phases = []string{""}
	}
	stored := func(o *views.Output) table.Field {
		f := all[slices.Index(fieldNames(all), o.Name)]
		return table.Field{Name: cmp.Or(o.Column, o.Name), Kind: schema.Float, Unit: f.Unit, Doc: f.Doc}
	}
	for i, axis := range lists[0].Axes {
		if i < len(s.axes)-1 {
			s.add(stored(axis), outerAxis, axis.Name)
		} else {
			s.add(stored(axis), innerAxis, axis.Name)
		}
	}
	if len(s.axes) == 0 {
		s.add(table.Field{Name: views.Position, Kind: schema.Int, Doc: "place in the list, from 1"}, listPosition, "")
	}
	if phased {
		s.add(table.Field{Name: "phase", Kind: schema.Text, Doc: strings.Join(s.phases, " or ")}, phaseName, "")
	}
	byName := map[string]*unfoldedColumn{}
	for _, o := range lists {
		f, phase := stored(o), slices.Index(s.phases, o.Phase)
		if o.Phase == "" {
			s.add(f, listValues, o.Name)
			continue
		}
		f.Name = sharedColumnName(o)
		if o.Role == schema.Distribution && o.Unit == "" {
			f.Doc = "Share of the species in this layer and phase"
		}
		if c := byName[f.Name]; c == nil || c.lists[phase] != "" {
			byName[f.Name] = s.add(f, listValues, "")
		}
		byName[f.Name].lists[phase] = o.Name
	}
	return s
}

// sharedColumnName is the column that a list shares with those of the other phases.
func sharedColumnName(o *views.Output) string {
	if name, found := strings.CutSuffix(o.Name, "_"+o.Phase); found {
		return cmp.Or(o.Column, name)
	}
	return cmp.Or(o.Column, o.Species, o.Name)
}

// add appends a column that takes the same list in every phase.
func (s *tidyLayout) add(f table.Field, p content, list string) *unfoldedColumn {
	for slices.ContainsFunc(s.usedNames, func(name string) bool { return strings.EqualFold(name, f.Name) }) {
		f.Name += "_value"
	}
	c := &unfoldedColumn{f, p, slices.Repeat([]string{list}, len(s.phases))}
	s.columns, s.usedNames = append(s.columns, c), append(s.usedNames, f.Name)
	return c
}
