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

// Water is the axis of measured water. It is folded into [Sweep.Cases], where each row gains the
// label `cast`, the parameter that picks the cast, and whatever else the cast gives a default for.
// So all that works for cases works for casts.
type Water struct {
	Casts []Cast
	// Table is the cases as the sweep file gives them. Each row is solved in every cast, and varies
	// faster than they do, unless the table is Joined: it then names the cast of each row.
	Table  Cases
	Joined bool

	use     water.Use
	binding *water.Binding
}

// Cast is a station under the label that it has in the results.
type Cast struct {
	*water.Station
	Label string

	qualified string                    // the label to take if its name is another's
	stored    func() orderedjson.Object // all but the label, as JSON
}

// Station returns the water of one of the sweep's points.
func (w *Water) Station(p schema.Point) *water.Station { return w.binding.Station(p) }

// Table returns the cases without the casts.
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

func (w *Water) labelsWhere(holds func(*water.Cast) bool) (labels []string) {
	for _, c := range w.Casts {
		if holds(c.Cast) {
			labels = append(labels, c.Label)
		}
	}
	return labels
}

func (w *Water) having(q water.Quantity, measured bool) []string {
	return w.labelsWhere(func(c *water.Cast) bool { return c.Profile(q).Measured() == measured })
}

// some names casts, briefly however many they are.
func (w *Water) some(labels []string) string {
	const named = 3
	if len(labels) == len(w.Casts) && len(labels) > 1 {
		return fmt.Sprintf("all %d casts", len(labels))
	}
	var quoted []string
	for _, label := range labels[:min(len(labels), named)] {
		quoted = append(quoted, input.Quote(label))
	}
	if len(labels) > named {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(labels)-named)
	}
	return strings.Join(quoted, ", ")
}

// Summary says in one line which profiles are measured and which idealised.
func (w *Water) Summary() string {
	var measured, idealised, parts []string
	for _, use := range w.use.Profiles {
		switch q, lacking := use.Quantity, w.having(use.Quantity, false); len(lacking) {
		case 0:
			measured = append(measured, q.String())
		case len(w.Casts):
			idealised = append(idealised, q.String())
		default:
			parts = append(parts, fmt.Sprintf("%s measured in %d, and idealised in %s", q, len(w.Casts)-len(lacking), w.some(lacking)))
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
		casts = "cast " + w.some([]string{w.Casts[0].Label})
	}
	return casts + ": " + strings.Join(parts, "; ")
}

// label gives each cast that has no label its name, or if that is taken a longer one.
func (w *Water) label() {
	taken := map[string]bool{}
	for _, c := range w.Casts {
		taken[c.Label] = true
	}
	free := func(c *Cast, label string) {
		if c.Label == "" && !taken[label] {
			c.Label, taken[label] = label, true
		}
	}
	for i := range w.Casts {
		free(&w.Casts[i], w.Casts[i].Name)
	}
	for i := range w.Casts {
		c := &w.Casts[i]
		free(c, c.qualified)
		for n := 2; c.Label == ""; n++ {
			free(c, fmt.Sprintf("%s #%d", c.Name, n))
		}
	}
}

// CastKey is what tells a cast's rows from all others.
type CastKey struct {
	Label string  `json:"cast"`
	ID    float64 `json:"cast_id"`
}

// KeepLabels gives the casts that have rows already the labels of those rows, so that a new cast of
// the same name cannot take the label, and with it the identity, of another's points.
func (s *Sweep) KeepLabels(earlier []CastKey) {
	w := s.Water
	if w.Joined {
		return // the cases go by the labels as they were read
	}
	known, taken := map[float64][]string{}, map[string]bool{}
	for _, key := range earlier {
		known[key.ID] = append(known[key.ID], key.Label)
	}
	for i := range w.Casts {
		w.Casts[i].Label = ""
	}
	// Copies of one cast have the same ID, so those that their longer label tells apart go first.
	for _, fits := range []func(c *Cast, label string) bool{
		func(c *Cast, label string) bool { return label == c.qualified },
		func(c *Cast, label string) bool {
			return label == c.Name || strings.HasSuffix(label, "/"+c.Name) || strings.HasPrefix(label, c.Name+" #")
		},
	} {
		for i := range w.Casts {
			c := &w.Casts[i]
			for _, label := range known[c.ID] {
				if c.Label == "" && !taken[label] && fits(c, label) {
					c.Label, taken[label] = label, true
				}
			}
		}
	}
	w.label()
	column := slices.Index(s.Cases.Labels, water.Label)
	for row := range s.Cases.Len() {
		_, labels := s.Cases.Row(row)
		labels[column] = w.Casts[row/w.Table.Len()].Label
	}
}

// Renamed says which casts are labelled by more than their names, or is empty.
func (w *Water) Renamed() string {
	var labels []string
	for _, c := range w.Casts {
		if c.Label != c.Name {
			labels = append(labels, c.Label)
		}
	}
	if labels == nil {
		return ""
	}
	return "casts share a name, so the results have the longer label " + w.some(labels)
}
