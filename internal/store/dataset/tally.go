package dataset

import (
	"cmp"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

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

// Tallied names the columns that a tally looks at. Any may be empty.
type Tallied struct {
	Certificate string `json:"certificate"`      // the column that is held to the tolerance
	Regime      string `json:"regime,omitempty"` // the column that classifies
	warning     string
}

// TalliedOf returns those of a layout.
func TalliedOf(layout rows.Layout) Tallied {
	spec := layout.Spec
	tallied := Tallied{Certificate: spec.Certificate, warning: layout.AddedName(rows.Warning)}
	if id, ok := spec.RegimeOutput(); ok {
		tallied.Regime = spec.Outputs[id].Name
	}
	return tallied
}

// Add counts the rows of a table for which include holds, or all of them if it is nil.
func (t *Tally) Add(group *table.Table, by Tallied, include func(row int) bool) {
	certificate, regime, warning := group.Column(by.Certificate), group.Column(by.Regime), group.Column(by.warning)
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

// maxReaders bounds the memory of reading shards side by side.
const maxReaders = 8

// Tally counts the rows for which include holds, or all rows if it is nil.
func (d *Dataset) Tally(include func(row int) bool) (*Tally, error) {
	by := d.Manifest.Tallied
	by.warning = d.WarningColumn()
	names := slices.DeleteFunc([]string{rows.Status, by.warning, by.Regime, by.Certificate}, func(name string) bool { return !d.Has(name) })
	noted, read := NewTally(), NewTally()
	var mu sync.Mutex
	var readers errgroup.Group
	readers.SetLimit(min(runtime.GOMAXPROCS(0), maxReaders))
	next := 0
	for i, s := range d.Shards {
		shard, start := Dataset{Dir: d.Dir, Manifest: d.Manifest, Shards: d.Shards[i : i+1]}, next
		next += s.Rows
		if include == nil && s.Note.Tally != nil {
			noted.Join(s.Note.Tally)
			continue
		}
		readers.Go(func() error {
			return shard.Scan(names, func(t *table.Table, first int) error {
				mu.Lock()
				defer mu.Unlock()
				read.Add(t, by, func(i int) bool { return include == nil || include(start+first+i) })
				return nil
			})
		})
	}
	err := readers.Wait()
	read.Join(noted)
	return read, err
}
