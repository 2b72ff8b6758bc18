package sweep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/water"
)

// assignLabels gives a unique label to each cast that has none. The label is the first that is free of the cast's name,
// its qualified name, and its name with a number.
func (w *Water) assignLabels() {
	taken := map[string]bool{}
	for _, c := range w.Casts {
		taken[c.Label] = true
	}
	tryLabel := func(c *Cast, label string) {
		if c.Label == "" && !taken[label] {
			c.Label, taken[label] = label, true
		}
	}
	for i := range w.Casts {
		tryLabel(&w.Casts[i], w.Casts[i].Name)
	}
	for i := range w.Casts {
		c := &w.Casts[i]
		tryLabel(c, c.qualifiedName)
		for n := 2; c.Label == ""; n++ {
			tryLabel(c, fmt.Sprintf("%s #%d", c.Name, n))
		}
	}
}

// CastKey holds the two columns that tell one cast's rows from all others.
type CastKey struct {
	Label string  `json:"cast"`
	ID    float64 `json:"cast_id"`
}

// KeepLabels labels the casts again, so that each cast that already has rows keeps the label of those rows. earlier
// lists the casts of those rows. A label is part of a point's identity, so if a new cast of the same name took it, the
// old cast's rows would no longer be found. The sweep must have water.
func (s *Sweep) KeepLabels(earlier []CastKey) {
	w := s.Water
	if w.Joined {
		return // the table of cases refers to the labels as they were first assigned
	}
	known, taken := map[float64][]string{}, map[string]bool{}
	for _, key := range earlier {
		known[key.ID] = append(known[key.ID], key.Label)
	}
	for i := range w.Casts {
		w.Casts[i].Label = ""
	}
	// Copies of one cast have the same ID, so the ID alone does not say which of them had a label. Qualified names tell
	// copies apart, and are therefore matched first.
	for _, fits := range []func(c *Cast, label string) bool{
		func(c *Cast, label string) bool { return label == c.qualifiedName },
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
	w.assignLabels()
	column := slices.Index(s.Cases.Labels, water.LabelColumn)
	for row := range s.Cases.Len() {
		_, labels := s.Cases.Row(row)
		labels[column] = w.Casts[row/w.Table.Len()].Label
	}
}

// RelabelWarning returns a warning that lists the casts whose labels differ from their names. It returns the empty
// string if there are none.
func (w *Water) RelabelWarning() string {
	var labels []string
	for _, c := range w.Casts {
		if c.Label != c.Name {
			labels = append(labels, c.Label)
		}
	}
	if labels == nil {
		return ""
	}
	return "casts share a name, so the results have the longer label " + w.listLabels(labels)
}
