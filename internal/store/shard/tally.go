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

// Tally counts rows by status, regime and warning, and records their largest certificate. A row's certificate is the
// number that shows how far it is from equilibrium, and its regime is the class that the model assigns to it.
type Tally struct {
	ByStatus map[string]int `json:"by_status"`
	// ByRegime counts only the ok rows.
	ByRegime map[string]int `json:"by_regime"`
	// WorstOK is the largest certificate among the ok rows, and WorstAll is the largest among all rows.
	WorstOK  float64 `json:"worst_certificate_ok"`
	WorstAll float64 `json:"worst_certificate"`
	// Warned counts the ok rows that have a warning. WarnedOutputs counts them for each output that they name.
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

// TallyColumns names the columns that a tally reads, other than status. A name is empty if there is no such column. The
// struct is embedded in a result directory's manifest, which stores the first two names.
type TallyColumns struct {
	Certificate string `json:"certificate"`
	Regime      string `json:"regime,omitempty"`
	Warning     string `json:"-"`
}

// TallyColumnsOf returns the columns to tally in a table with this layout.
func TallyColumnsOf(layout rows.Layout) TallyColumns {
	spec := layout.Spec
	columns := TallyColumns{Certificate: spec.Certificate, Warning: layout.AddedName(rows.Warning)}
	if id, ok := spec.RegimeOutput(); ok {
		columns.Regime = spec.Outputs[id].Name
	}
	return columns
}

// Add counts the rows of a table for which include returns true, or all rows if include is nil.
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
		distance := 0.0
		if certificate != nil && !certificate.IsNull(i) {
			distance = certificate.Numbers[i]
		}
		t.WorstAll = max(t.WorstAll, distance)
		if status != schema.OK {
			continue
		}
		t.WorstOK = max(t.WorstOK, distance)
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
	// Many rows share one warning, so each distinct text is parsed only once.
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

// WarnedText lists, for the user, the outputs that warnings name most often, each with its number of rows.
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
