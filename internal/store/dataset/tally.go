package dataset

import (
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
)

// maxReaders limits how many shards are read at once, and so the memory that a tally takes.
const maxReaders = 8

// Tally counts the rows for which include returns true, or all rows if include is nil. When it counts all rows, it uses
// the tally in each shard's metadata, and reads only the shards that have none.
func (d *Dataset) Tally(include func(row int) bool) (*shard.Tally, error) {
	by := d.Manifest.TallyColumns
	by.Warning = d.WarningColumn()
	names := slices.DeleteFunc([]string{rows.Status, by.Warning, by.Regime, by.Certificate},
		func(name string) bool { return !d.Has(name) })
	fromMetadata, fromRows := shard.NewTally(), shard.NewTally()
	var mu sync.Mutex // guards fromRows
	var readers errgroup.Group
	readers.SetLimit(min(runtime.GOMAXPROCS(0), maxReaders))
	next := 0
	for i, s := range d.Shards {
		one, start := Dataset{Dir: d.Dir, Manifest: d.Manifest, Shards: d.Shards[i : i+1]}, next
		next += s.Rows
		if include == nil && s.Metadata.Tally != nil {
			fromMetadata.Join(s.Metadata.Tally)
			continue
		}
		readers.Go(func() error {
			return one.Scan(names, func(t *table.Table, first int) error {
				mu.Lock()
				defer mu.Unlock()
				fromRows.Add(t, by, func(i int) bool { return include == nil || include(start+first+i) })
				return nil
			})
		})
	}
	err := readers.Wait()
	fromRows.Join(fromMetadata)
	return fromRows, err
}
