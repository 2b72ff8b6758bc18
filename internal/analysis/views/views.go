// Package views works out what the outputs in a result directory stand for, so that figures, tidy tables and fits need
// not know any model. It uses the model's declarations (see [schema.View]). Where the model declares nothing, it infers
// what it can from the outputs' names and lengths. Read views.go first. docs/views.md gives the rules to users.
//
// A list is an output with several values for each point. Its axis is another list that holds the coordinates of those
// values, such as the depths of a profile, and the list is said to run along that axis. A matrix is a list with two
// axes.
package views

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// Position is the name that stands in for the axis of a list that has none. Positions count from 1.
const Position = "position"

// Output is a model's output, together with what has been worked out about it.
type Output struct {
	schema.Output
	Axes   []*Output // the outputs that this list runs along, declared or inferred
	Stored bool      // The directory has a column for it.

	IsCertificate bool // It is the number that shows how far a row is from equilibrium.
	isAxis        bool // Some list runs along it.
}

// Outputs is a list of outputs, in the order in which the model declares them.
type Outputs []*Output

// Of returns every output of a model, whether d stores it or not. The position of each is its [schema.OutputID].
func Of(spec *schema.Spec, d *dataset.Dataset) (Outputs, error) {
	if err := spec.CheckViews(); err != nil {
		return nil, fmt.Errorf("model %s: %w", spec.Name, err)
	}
	all := make(Outputs, len(spec.Outputs))
	for id, o := range spec.Outputs {
		// An output in metres with "depth" in its name is taken for a depth, unless it has another role.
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
	return all, all.inferAxes(d)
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

// Along returns the stored outputs that run along exactly these axes. With no arguments, that includes the scalars.
func (all Outputs) Along(axes ...*Output) Outputs {
	return all.Where(func(o *Output) bool { return slices.Equal(o.Axes, axes) })
}

// Unattached returns the stored lists that have no axis, are not an axis, and are not drawn as marks on another list.
func (all Outputs) Unattached() Outputs {
	return all.Along().Where(func(o *Output) bool { return o.Kind.IsList() && !o.isAxis && !o.IsMark() })
}

// ByAxes groups the stored lists by their axes, and leaves out any group with an axis that is not stored. The groups
// are in the order of their first lists.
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

// Title returns the name that figures give to the output.
func (o *Output) Title() string { return cmp.Or(o.Label, o.Species, o.Name) }

// IsQuartile reports whether the output is the lower quartile, median or upper quartile of a species' depth. Figures
// draw the three together as a band.
func (o *Output) IsQuartile() bool {
	return o.Role == schema.LowerQuartile || o.Role == schema.Median || o.Role == schema.UpperQuartile
}

// IsDepth reports whether the output's values are depths.
func (o *Output) IsDepth() bool { return o.Role == schema.Depth || o.IsQuartile() }

// IsMark reports whether the output is drawn as marks on the curve of another output.
func (o *Output) IsMark() bool { return o.Role == schema.Equilibria || o.Role == schema.Stability }
