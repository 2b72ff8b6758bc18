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

// tidyLayout describes how a set of lists with the same axes is unfolded. A point gets one row for each phase and
// place. A phase is a part of the 24 hours, such as day or night. A place is one value of the axis, or one pair of
// values if the lists are matrices.
type tidyLayout struct {
	axes      []string // the names of the axes; empty if the lists have none, and go by position
	phases    []string // a single empty string if no list has a phase
	columns   []*unfoldedColumn
	usedNames []string // the names of the scalar columns, and of the unfolded ones so far
}

// unfoldedColumn is a column of a tidy table whose value differs between the rows of one point.
type unfoldedColumn struct {
	table.Field
	content content
	lists   []string // for each phase, the stored list that supplies the values, or an empty string
}

// content is what an unfolded column holds.
type content int

const (
	listValues   content = iota // the elements of a list
	outerAxis                   // the first axis of a matrix
	innerAxis                   // the last axis, or the only one
	listPosition                // the position in the list, from 1
	phaseName                   // the name of the phase
)

// firstList names the first list that the column is made from.
func (c *unfoldedColumn) firstList() string { return cmp.Or(c.lists...) }

// column returns the unfolded column of that name, or nil.
func (l *tidyLayout) column(name string) *unfoldedColumn {
	if i := slices.IndexFunc(l.columns, func(c *unfoldedColumn) bool { return c.Name == name }); i >= 0 {
		return l.columns[i]
	}
	return nil
}

// listsToUnfold chooses one group of lists that have the same axes. It takes the group that along names. If along is
// empty, it takes the first group of matrices, or else the first group. A matrix that has the same axis twice is never
// unfolded.
func listsToUnfold(outputs views.Outputs, along string) (views.Outputs, error) {
	isMatrix := func(g views.Outputs) bool { return len(g[0].Axes) == 2 }
	repeatsAxis := func(g views.Outputs) bool { return isMatrix(g) && g[0].Axes[0] == g[0].Axes[1] }
	groups := slices.DeleteFunc(outputs.ByAxes(), repeatsAxis)
	if axisless := outputs.Unattached(); len(axisless) > 0 {
		groups = append(groups, axisless)
	}
	if len(groups) == 0 {
		return nil, input.Errorf("--tidy unfolds profiles, and these results have none; " +
			"leave it out, or run the sweep with `outputs: [scalars, profiles]`")
	}
	if along == "" {
		return groups[max(0, slices.IndexFunc(groups, isMatrix))], nil
	}
	var known []string
	for _, group := range groups {
		name := cmp.Or(strings.Join(views.Outputs(group[0].Axes).Names(), ","), views.Position)
		if input.Fold(name) == input.Fold(along) {
			return group, nil
		}
		known = append(known, name)
	}
	return nil, input.Errorf("--along: these results have no lists along %s; choose from %s",
		input.Quote(along), strings.Join(known, " or "))
}

// newTidyLayout lays out the unfolded columns for lists with the same axes: first the axes, then the phase, and then
// the values. Lists that differ only in phase share one column. The argument all is every stored column.
func newTidyLayout(all []table.Field, lists views.Outputs) *tidyLayout {
	l := &tidyLayout{axes: views.Outputs(lists[0].Axes).Names()}
	for _, f := range all {
		if !f.Kind.IsList() {
			l.usedNames = append(l.usedNames, f.Name)
		}
	}
	for _, o := range lists {
		if o.Phase != "" && !slices.Contains(l.phases, o.Phase) {
			l.phases = append(l.phases, o.Phase)
		}
	}
	phased := len(l.phases) > 0
	if !phased {
		l.phases = []string{""}
	}
	fieldOf := func(o *views.Output) table.Field {
		f := all[slices.Index(fieldNames(all), o.Name)]
		return table.Field{Name: cmp.Or(o.Column, o.Name), Kind: schema.Float, Unit: f.Unit, Doc: f.Doc}
	}
	for i, axis := range lists[0].Axes {
		if i < len(l.axes)-1 {
			l.add(fieldOf(axis), outerAxis, axis.Name)
		} else {
			l.add(fieldOf(axis), innerAxis, axis.Name)
		}
	}
	if len(l.axes) == 0 {
		l.add(table.Field{Name: views.Position, Kind: schema.Int, Doc: "place in the list, from 1"}, listPosition, "")
	}
	if phased {
		l.add(table.Field{Name: "phase", Kind: schema.Text, Doc: strings.Join(l.phases, " or ")}, phaseName, "")
	}
	byName := map[string]*unfoldedColumn{}
	for _, o := range lists {
		f, phase := fieldOf(o), slices.Index(l.phases, o.Phase)
		if o.Phase == "" {
			l.add(f, listValues, o.Name)
			continue
		}
		f.Name = sharedColumnName(o)
		if o.Role == schema.Distribution && o.Unit == "" {
			f.Doc = "Share of the species in this layer and phase"
		}
		if c := byName[f.Name]; c == nil || c.lists[phase] != "" {
			byName[f.Name] = l.add(f, listValues, "")
		}
		byName[f.Name].lists[phase] = o.Name
	}
	return l
}

// sharedColumnName returns the name of the column that a list shares with the lists of the other phases. For example,
// the lists krill_day and krill_night share the column krill.
func sharedColumnName(o *views.Output) string {
	if name, found := strings.CutSuffix(o.Name, "_"+o.Phase); found {
		return cmp.Or(o.Column, name)
	}
	return cmp.Or(o.Column, o.Species, o.Name)
}

// add appends a column that takes its values from the same list in every phase. If the column's name is taken, "_value"
// is added to it.
func (l *tidyLayout) add(f table.Field, holds content, list string) *unfoldedColumn {
	for slices.ContainsFunc(l.usedNames, func(name string) bool { return strings.EqualFold(name, f.Name) }) {
		f.Name += "_value"
	}
	c := &unfoldedColumn{f, holds, slices.Repeat([]string{list}, len(l.phases))}
	l.columns, l.usedNames = append(l.columns, c), append(l.usedNames, f.Name)
	return c
}
