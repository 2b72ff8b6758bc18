package views

import (
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// axisNames are the names by which an undeclared axis is recognised. They may also follow an underscore, as in
// run_time.
var axisNames = []string{string(schema.Depth), "z", "time", "t", "x", "step"}

// looksLikeAxis reports whether the output is a list of numbers with one of the [axisNames].
func (o *Output) looksLikeAxis() bool {
	word := strings.ToLower(o.Name[strings.LastIndex(o.Name, "_")+1:])
	return o.Kind == schema.FloatList && slices.Contains(axisNames, word)
}

// inferAxes finds axes for a model that declares none. A list is taken to run along the first list that has the name of
// an axis and has the same length. Lengths are compared in a sample of rows that is spread evenly through the
// directory.
func (all Outputs) inferAxes(d *dataset.Dataset) error {
	lists := all.Unattached()
	axes := lists.Where((*Output).looksLikeAxis)
	if len(axes) == 0 || d.Rows() == 0 {
		return nil
	}
	const maxSampledRows = 64
	sampled := make([]int, min(maxSampledRows, d.Rows()))
	for i := range sampled {
		sampled[i] = i * d.Rows() / len(sampled)
	}
	t, err := d.Take(lists.Names(), sampled)
	if err != nil {
		return err
	}
	for _, o := range lists {
		i := slices.IndexFunc(axes, func(axis *Output) bool { return hasLengthOf(t, o, axis) })
		// An axis cannot itself run along an axis.
		if i >= 0 && axes[i] != o && len(axes[i].Axes) == 0 && !o.isAxis {
			o.addAxis(axes[i])
		}
	}
	return nil
}

// hasLengthOf reports whether the list o has values in some row of t, and in every such row has as many as the axis.
func hasLengthOf(t *table.Table, o, axis *Output) bool {
	list := t.Column(o.Name)
	for row := range t.Len() {
		if n := len(list.List(row)); n > 0 && n != len(t.Column(axis.Name).List(row)) {
			return false
		}
	}
	return len(list.Numbers) > 0
}
