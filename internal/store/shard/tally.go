package shard

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Tally counts rows.
type Tally struct {
	ByStatus map[string]int `json:"by_status"`
	ByRegime map[string]int `json:"by_regime"` // of the ok rows
	// The largest certificate among the ok rows, and among all rows.
	WorstOK  float64 `json:"worst_certificate_ok"`
	WorstAll float64 `json:"worst_certificate"`
	// The ok rows that have a warning, in all and by each output that it names.
	Warned        int            `json:"warned"`
	WarnedOutputs map[string]int `json:"warned_outputs"`
}

// NewTally returns the tally of no rows.
func NewTally() *Tally {
	t := &Tally{ByStatus: map[string]int{}, ByRegime: map[string]int{}, WarnedOutputs: map[string]int{}}
	for status := range schema.Failed + 1 {
		t.ByStatus[status.String()] = 0
	}
	return t
}

// Count returns the number of rows with a status.
func (t *Tally) Count(s schema.Status) int { return t.ByStatus[s.String()] }

// Rows returns the number of all rows.
func (t *Tally) Rows() int {
	return t.Count(schema.OK) + t.Count(schema.NotConverged) + t.Count(schema.Failed)
}

// Join adds another tally's rows.
func (t *Tally) Join(other *Tally) {
	add := func(to, from map[string]int) {
		for key, n := range from {
			to[key] += n
		}
	}
	add(t.ByStatus, other.ByStatus)
	add(t.ByRegime, other.ByRegime)
	add(t.WarnedOutputs, other.WarnedOutputs)
	t.WorstOK = max(t.WorstOK, other.WorstOK)
	t.WorstAll = max(t.WorstAll, other.WorstAll)
	t.Warned += other.Warned
}

// TallyColumns names the columns that a tally looks at. Any may be empty.
type TallyColumns struct {
	Certificate string `json:"certificate"`      // the column that is held to the tolerance
	Regime      string `json:"regime,omitempty"` // the column that classifies
	Warning     string `json:"-"`
}

// TallyColumnsOf returns those of a layout.
func TallyColumnsOf(layout rows.Layout) TallyColumns {
	spec := layout.Spec
	tallied := TallyColumns{Certificate: spec.Certificate, Warning: layout.AddedName(rows.Warning)}
	if id, ok := spec.RegimeOutput(); ok {
		tallied.Regime = spec.Outputs[id].Name
	}
	return tallied
}

// Add counts the rows of a table for which include holds, or all of them if it is nil.
func (t *Tally) Add(group *table.Table, by TallyColumns, include func(row int) bool) {
	certificate, regime, warning := group.Column(by.Certificate), group.Column(by.Regime), group.Column(by.Warning)
	var byStatus [schema.Failed + 1]int
	warnings := map[string]int{}
	for i, text := range group.Column(rows.Status).Texts {
		if include != nil && !include(i) {
			continue
		}
		status := rows.ParseStatus(text)
		byStatus[status]++
		measure := 0.0
		if certificate != nil && !certificate.IsNull(i) {
			measure = certificate.Numbers[i]
		}
		t.WorstAll = max(t.WorstAll, measure)
		if status != schema.OK {
			continue
		}
		t.WorstOK = max(t.WorstOK, measure)
		if regime != nil {
			t.ByRegime[cmp.Or(regime.Text(i), "undefined")]++
		}
		if warning != nil && !warning.IsNull(i) {
			warnings[warning.Text(i)]++
		}
	}
	for status, n := range byStatus {
		t.ByStatus[schema.Status(status).String()] += n
	}
	for text, n := range warnings {
		outputs := slices.Compact(slices.Sorted(rows.Warned(text)))
		if len(outputs) > 0 {
			t.Warned += n
		}
		for _, output := range outputs {
			t.WarnedOutputs[output] += n
		}
	}
}

// WarnedText lists the outputs that warnings name most often, each with its number of rows.
func (t *Tally) WarnedText() string {
	const shown = 8
	names := slices.SortedFunc(maps.Keys(t.WarnedOutputs), func(a, b string) int {
		return cmp.Or(cmp.Compare(t.WarnedOutputs[b], t.WarnedOutputs[a]), cmp.Compare(a, b))
	})
	var words []string
	for _, name := range names[:min(len(names), shown)] {
		words = append(words, fmt.Sprintf("%s (%d)", name, t.WarnedOutputs[name]))
	}
	if len(names) > shown {
		words = append(words, fmt.Sprintf("and %d more", len(names)-shown))
	}
	return strings.Join(words, ", ")
}
