package views

import (
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/dataset"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/schema"
)

// axisWords are what the name of an undeclared axis is, or ends in after an underscore.
var axisWords = []string{string(schema.Depth), "z", "time", "t", "x", "step"}

func (o *Output) looksLikeAxis() bool {
	word := strings.ToLower(o.Name[strings.LastIndex(o.Name, "_")+1:])
	return o.Kind == schema.FloatList && slices.Contains(axisWords, word)
}

// guessAxes serves a model that declares no axis. A list runs along the first one that has an axis's
// name and its length, or along the first two whose lengths multiply to its own.
func (all Outputs) guessAxes(d *dataset.Dataset) error {
	lists := all.Loose()
	axes := lists.Where((*Output).looksLikeAxis)
	if len(axes) == 0 || d.Rows() == 0 {
		return nil
	}
	const enough = 64
	some := make([]int, min(enough, d.Rows()))
	for i := range some {
		some[i] = i * d.Rows() / len(some)
	}
	t, err := d.Take(lists.Names(), some)
	if err != nil {
		return err
	}
	var candidates []Outputs
	for _, axis := range axes {
		candidates = append(candidates, Outputs{axis})
	}
	for i, first := range axes {
		for _, second := range axes[i+1:] {
			candidates = append(candidates, Outputs{first, second})
		}
	}
	for _, o := range lists {
		i := slices.IndexFunc(candidates, func(c Outputs) bool { return fits(t, o, c) })
		if i >= 0 && !o.isAxis && !slices.Contains(candidates[i], o) {
			o.runAlong(candidates[i]...)
		}
	}
	return nil
}

// fits reports whether a list has values, and wherever it does has as many as the axes span.
func fits(t *table.Table, o *Output, axes Outputs) bool {
	list := t.Column(o.Name)
	for row := range t.Len() {
		span := 1
		for _, axis := range axes {
			span *= len(t.Column(axis.Name).List(row))
		}
		if n := len(list.List(row)); n > 0 && n != span {
			return false
		}
	}
	return len(list.Numbers) > 0
}
