// Package views works out what the outputs in a result directory stand for, from the model's
// declarations and, where it makes none, from their names and lengths.
package views

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// Position stands in for the axis of a list that has none. It counts from 1.
const Position = "position"

// Output is a model's output with its view filled in.
type Output struct {
	schema.Output
	Axes   []*Output // those that Along names
	Stored bool      // the directory has its column

	IsCertificate bool
	isAxis        bool
}

// Outputs is a model's outputs, numbered as it declares them.
type Outputs []*Output

// Of returns every output of the model whose results d holds.
func Of(spec *schema.Spec, d *dataset.Dataset) (Outputs, error) {
	if err := spec.CheckViews(); err != nil {
		return nil, fmt.Errorf("model %s: %w", spec.Name, err)
	}
	all := make(Outputs, len(spec.Outputs))
	for id, o := range spec.Outputs {
		if o.Role == "" && o.Unit == "m" && strings.Contains(o.Name, string(schema.Depth)) {
			o.Role = schema.Depth
		}
		all[id] = &Output{Output: o, Stored: d.Has(o.Name), IsCertificate: o.Name == spec.Certificate}
	}
	for _, o := range all {
		for _, name := range o.Along {
			o.addAxis(all.Find(name))
		}
	}
	if slices.ContainsFunc(all, func(o *Output) bool { return o.isAxis }) {
		return all, nil
	}
	return all, all.guessAxes(d)
}

func (o *Output) addAxis(axis *Output) {
	o.Axes = append(o.Axes, axis)
	axis.isAxis = true
}

// Find returns the output of that name, in any letter case, or nil.
func (all Outputs) Find(name string) *Output {
	if i := slices.IndexFunc(all, func(o *Output) bool { return strings.EqualFold(o.Name, name) }); i >= 0 {
		return all[i]
	}
	return nil
}

// Where returns the stored outputs that meet a condition.
func (all Outputs) Where(keep func(*Output) bool) Outputs {
	return slices.DeleteFunc(slices.Clone(all), func(o *Output) bool { return !o.Stored || !keep(o) })
}

// Along returns the stored lists that run along just these axes.
func (all Outputs) Along(axes ...*Output) Outputs {
	return all.Where(func(o *Output) bool { return slices.Equal(o.Axes, axes) })
}

// Loose returns the stored lists that have no axis and no role in another's figure, and are no axis themselves.
func (all Outputs) Loose() Outputs {
	return all.Along().Where(func(o *Output) bool { return o.Kind.IsList() && !o.isAxis && !o.IsMark() })
}

// ByAxes groups the stored lists whose axes are stored too, in the order in which each group's first is declared.
func (all Outputs) ByAxes() (groups []Outputs) {
	for _, o := range all.Where(func(o *Output) bool { return len(o.Axes) > 0 }) {
		group := all.Along(o.Axes...)
		if group[0] == o && !slices.ContainsFunc(o.Axes, func(axis *Output) bool { return !axis.Stored }) {
			groups = append(groups, group)
		}
	}
	return groups
}

// Names lists the outputs' names.
func (all Outputs) Names() []string {
	names := make([]string, len(all))
	for i, o := range all {
		names[i] = o.Name
	}
	return names
}

// Title is what figures call the output.
func (o *Output) Title() string { return cmp.Or(o.Label, o.Species, o.Name) }

// IsQuartile reports whether the output is one of the three curves of a band.
func (o *Output) IsQuartile() bool {
	return o.Role == schema.LowerQuartile || o.Role == schema.Median || o.Role == schema.UpperQuartile
}

// IsDepth reports whether the output's values are depths.
func (o *Output) IsDepth() bool { return o.Role == schema.Depth || o.IsQuartile() }

// IsMark reports whether the output is drawn as marks on another's curve.
func (o *Output) IsMark() bool { return o.Role == schema.Equilibria || o.Role == schema.Stability }
