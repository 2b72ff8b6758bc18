package dataset

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
)

// Index finds a point's row. It takes 16 bytes for each row.
type Index struct {
	entries []indexEntry // sorted
}

type indexEntry struct {
	high uint64
	low  uint32
	row  uint32
}

func newEntry(id rows.ID, row int) indexEntry {
	return indexEntry{binary.BigEndian.Uint64(id[:8]), binary.BigEndian.Uint32(id[8:]), uint32(row)}
}

func compareIDs(a, b indexEntry) int {
	if a.high != b.high {
		return cmp.Compare(a.high, b.high)
	}
	return cmp.Compare(a.low, b.low)
}

// Index reads the identity of every row, the first time that it is called.
func (d *Dataset) Index() (_ *Index, err error) {
	if d.index == nil {
		d.index, err = d.readIndex()
	}
	return d.index, err
}

func (d *Dataset) readIndex() (*Index, error) {
	if d.Rows() > math.MaxUint32 {
		return nil, fmt.Errorf("%s has more than 2^32 rows; give --out a new directory", d.Dir)
	}
	x := &Index{entries: make([]indexEntry, 0, d.Rows())}
	if d.Rows() == 0 {
		return x, nil
	}
	err := d.Scan([]string{rows.PointID}, func(t *table.Table, first int) error {
		for i, text := range t.Columns[0].Texts {
			id, err := rows.ParseID(text)
			if err != nil {
				return err
			}
			x.entries = append(x.entries, newEntry(id, first+i))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	x.sort()
	return x, nil
}

func (x *Index) sort() {
	slices.SortFunc(x.entries, func(a, b indexEntry) int {
		if order := compareIDs(a, b); order != 0 {
			return order
		}
		return cmp.Compare(a.row, b.row)
	})
}

// Missing is the row of a point that has none.
const Missing = -1

// Find returns a point's row, or [Missing].
func (x *Index) Find(id rows.ID) int {
	if i, ok := slices.BinarySearchFunc(x.entries, newEntry(id, 0), compareIDs); ok {
		return int(x.entries[i].row)
	}
	return Missing
}

// Duplicates lists the rows whose point already has an earlier row.
func (x *Index) Duplicates() []int {
	var duplicates []int
	for i := 1; i < len(x.entries); i++ {
		if compareIDs(x.entries[i-1], x.entries[i]) == 0 {
			duplicates = append(duplicates, int(x.entries[i].row))
		}
	}
	return duplicates
}

// Match calls use, in order, for each point of a design with its row, or [Missing].
// A missing point that the design repeats is reported once, and an excluded one not at all.
func (x *Index) Match(s *sweep.Sweep, d sweep.Design, use func(i, row int)) {
	p, repeats := s.NewPoint(), x.missingRepeats(s, d)
	for i := range d.Len() {
		if len(repeats) > 0 && repeats[0] == i {
			repeats = repeats[1:]
			continue
		}
		if s.Includes(d, i, p) {
			use(i, x.Find(s.Identify(d, i, p)))
		}
	}
}

// missingRepeats lists, in order, the missing points that repeat an earlier point of the design.
// It indexes them as if they were rows, which takes less memory than a set.
func (x *Index) missingRepeats(s *sweep.Sweep, d sweep.Design) []int {
	if !d.MayRepeat() {
		return nil
	}
	p, missing := s.NewPoint(), Index{make([]indexEntry, 0, max(0, d.Len()-len(x.entries)))}
	for i := range d.Len() {
		if id := s.Identify(d, i, p); x.Find(id) == Missing {
			missing.entries = append(missing.entries, newEntry(id, i))
		}
	}
	missing.sort()
	return slices.Sorted(slices.Values(missing.Duplicates()))
}

// Locate returns the row of each point of a design, or [Missing], as for any excluded point.
func (x *Index) Locate(s *sweep.Sweep, d sweep.Design) []int {
	found, p := make([]int, d.Len()), s.NewPoint()
	for i := range found {
		found[i] = Missing
		if s.Includes(d, i, p) {
			found[i] = x.Find(s.Identify(d, i, p))
		}
	}
	return found
}
