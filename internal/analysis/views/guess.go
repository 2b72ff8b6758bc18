package views

import (
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// axisNames are what the name of an undeclared axis is, or ends in after an underscore.
var axisNames = []string{string(schema.Depth), "z", "time", "t", "x", "step"}

func (o *Output) looksLikeAxis() bool {
	word := strings.ToLower(o.Name[strings.LastIndex(o.Name, "_")+1:])
	return o.Kind == schema.FloatList && slices.Contains(axisNames, word)
}

// guessAxes serves a model that declares no axis. A list runs along the first one that has an axis's
// name and its length.
func (all Outputs) guessAxes(d *dataset.Dataset) error {
	lists := all.Loose()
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
		if i >= 0 && axes[i] != o && len(axes[i].Axes) == 0 && !o.isAxis {
			o.addAxis(axes[i])
		}
	}
	return nil
}

// hasLengthOf reports whether a list has values, and wherever it does has as many as the axis.
func hasLengthOf(t *table.Table, o, axis *Output) bool {
	list := t.Column(o.Name)
	for row := range t.Len() {
		if n := len(list.List(row)); n > 0 && n != len(t.Column(axis.Name).List(row)) {
			return false
		}
	}
	return len(list.Numbers) > 0
}
