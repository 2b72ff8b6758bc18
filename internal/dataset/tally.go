package dataset

import (
	"cmp"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Tally counts rows.
type Tally struct {
	ByStatus map[string]int `json:"by_status"`
	ByRegime map[string]int `json:"by_regime"` // of the ok rows
	// The largest certificate among the ok rows, and among all rows.
	WorstOK  float64 `json:"worst_certificate_ok"`
	WorstAll float64 `json:"worst_certificate"`
}

// Count returns the number of rows with a status.
func (t *Tally) Count(s schema.Status) int { return t.ByStatus[s.String()] }

// maxReaders bounds the memory of reading shards side by side.
const maxReaders = 8

// Tally counts the rows for which include holds, or all rows if it is nil.
func (d *Dataset) Tally(include func(row int) bool) (*Tally, error) {
	tally := &Tally{ByStatus: map[string]int{}, ByRegime: map[string]int{}}
	for status := range schema.Failed + 1 {
		tally.ByStatus[status.String()] = 0
	}
	names := slices.DeleteFunc([]string{rows.Status, rows.Regime, d.Manifest.Certificate}, func(name string) bool { return !d.Has(name) })
	var mu sync.Mutex
	var readers errgroup.Group
	readers.SetLimit(min(runtime.GOMAXPROCS(0), maxReaders))
	next := 0
	for i, s := range d.Shards {
		shard, start := Dataset{Dir: d.Dir, Manifest: d.Manifest, Shards: d.Shards[i : i+1]}, next
		next += s.Rows
		readers.Go(func() error {
			return shard.Scan(names, func(t *table.Table, first int) error {
				mu.Lock()
				defer mu.Unlock()
				tally.add(t, t.Column(d.Manifest.Certificate), func(i int) bool { return include == nil || include(start+first+i) })
				return nil
			})
		})
	}
	return tally, readers.Wait()
}

func (t *Tally) add(group *table.Table, certificate *table.Column, include func(i int) bool) {
	regime := group.Column(rows.Regime)
	for i, text := range group.Columns[0].Texts {
		if !include(i) {
			continue
		}
		status := rows.ParseStatus(text)
		t.ByStatus[status.String()]++
		if certificate != nil && !certificate.IsNull(i) {
			t.WorstAll = max(t.WorstAll, certificate.Numbers[i])
			if status == schema.OK {
				t.WorstOK = max(t.WorstOK, certificate.Numbers[i])
			}
		}
		if regime != nil && status == schema.OK {
			t.ByRegime[cmp.Or(regime.Texts[i], "undefined")]++
		}
	}
}
