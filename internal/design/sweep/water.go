package sweep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// Water is the section `water`: the casts in which the model is solved.
//
// The casts are not a separate axis. They are combined with the table of cases to give [Sweep.Cases], so that all the
// code that handles cases handles casts too. Each combined row gains the label `cast`, the parameter `cast_id` that
// selects the cast, and any parameters to which the cast gives a default, such as its date.
type Water struct {
	Casts []Cast
	// Table is the cases as the sweep file gives them. Normally each row is solved in every cast, and the rows vary
	// faster than the casts.
	Table Cases
	// Joined is set if Table has a label `cast`. Each row is then solved only in the cast that it names.
	Joined bool

	use     water.Use
	binding *water.Binding
}

// Cast is the profiles that were measured at one place and time, with the label that they have in the results. The
// label is the cast's name, unless another cast has that name too.
type Cast struct {
	*water.Station
	Label string

	qualifiedName string                    // the name prefixed with its origin, for when the name is taken
	storedMembers func() orderedjson.Object // the stored form without the label, computed once
}

// Station returns the water in which one of the sweep's points is solved.
func (w *Water) Station(p schema.Point) *water.Station { return w.binding.Station(p) }

// Table returns the cases as the sweep file gives them, before they are combined with any casts.
func (s *Sweep) Table() *Cases {
	if s.Water != nil {
		return &s.Water.Table
	}
	return &s.Cases
}

// Uses reports whether the model takes a quantity from a cast.
func (w *Water) Uses(q water.Quantity) bool {
	return slices.ContainsFunc(w.use.Profiles, func(p water.ProfileUse) bool { return p.Quantity == q })
}

// labelsWhere returns the labels of the casts for which a condition holds.
func (w *Water) labelsWhere(holds func(*water.Cast) bool) (labels []string) {
	for _, c := range w.Casts {
		if holds(c.Cast) {
			labels = append(labels, c.Label)
		}
	}
	return labels
}

// labelsByMeasured returns the labels of the casts in which q was measured, or of those in which it was not.
func (w *Water) labelsByMeasured(q water.Quantity, measured bool) []string {
	return w.labelsWhere(func(c *water.Cast) bool { return c.Profile(q).Measured() == measured })
}

// listLabels formats labels for a message. It names at most three, and counts the rest.
func (w *Water) listLabels(labels []string) string {
	const named = 3
	if len(labels) == len(w.Casts) && len(labels) > 1 {
		return fmt.Sprintf("all %d casts", len(labels))
	}
	var quoted []string
	for _, label := range labels {
		quoted = append(quoted, input.Quote(label))
	}
	return input.ListFirst(quoted, named)
}

// Summary says in one line which quantities are measured, and which follow the model's idealised profiles.
func (w *Water) Summary() string {
	var measured, idealised, parts []string
	for _, use := range w.use.Profiles {
		switch q, lacking := use.Quantity, w.labelsByMeasured(use.Quantity, false); len(lacking) {
		case 0:
			measured = append(measured, q.String())
		case len(w.Casts):
			idealised = append(idealised, q.String())
		default:
			parts = append(parts, fmt.Sprintf("%s measured in %d, and idealised in %s",
				q, len(w.Casts)-len(lacking), w.listLabels(lacking)))
		}
	}
	if measured != nil {
		parts = slices.Insert(parts, 0, strings.Join(measured, ", ")+" measured")
	}
	if idealised != nil {
		parts = append(parts, strings.Join(idealised, ", ")+" idealised")
	}
	casts := fmt.Sprintf("%d casts", len(w.Casts))
	if len(w.Casts) == 1 {
		casts = "cast " + w.listLabels([]string{w.Casts[0].Label})
	}
	return casts + ": " + strings.Join(parts, "; ")
}
