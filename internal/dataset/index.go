package dataset

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/internal/table"
)

// Index finds a point's row. It takes 16 bytes for each row.
type Index struct {
	entries []entry // sorted
}

type entry struct {
	high uint64
	low  uint32
	row  uint32
}

func newEntry(id rows.ID, row int) entry {
	return entry{binary.BigEndian.Uint64(id[:8]), binary.BigEndian.Uint32(id[8:]), uint32(row)}
}

func compareIDs(a, b entry) int {
	if a.high != b.high {
		return cmp.Compare(a.high, b.high)
	}
	return cmp.Compare(a.low, b.low)
}

// Index reads the identity of every row.
func (d *Dataset) Index() (*Index, error) {
	if d.Rows() > math.MaxUint32 {
		return nil, fmt.Errorf("%s has more than 2^32 rows; give --out a new directory", d.Dir)
	}
	x := &Index{entries: make([]entry, 0, d.Rows())}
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
	slices.SortFunc(x.entries, func(a, b entry) int {
		if order := compareIDs(a, b); order != 0 {
			return order
		}
		return cmp.Compare(a.row, b.row)
	})
	return x, err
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

// Doubles lists the rows whose point already has an earlier row.
func (x *Index) Doubles() []int {
	var doubles []int
	for i := 1; i < len(x.entries); i++ {
		if compareIDs(x.entries[i-1], x.entries[i]) == 0 {
			doubles = append(doubles, int(x.entries[i].row))
		}
	}
	return doubles
}

// Match calls use, in order, for each point of a design with its identity and its row, or [Missing].
// A missing point that the design repeats is reported once.
func (x *Index) Match(s *sweep.Sweep, d sweep.Design, use func(i int, id rows.ID, row int)) {
	p, reported := s.NewPoint(), map[rows.ID]struct{}{}
	for i := range d.Len() {
		id := s.Identify(d, i, p)
		row := x.Find(id)
		if row == Missing && d.MayRepeat() {
			if _, again := reported[id]; again {
				continue
			}
			reported[id] = struct{}{}
		}
		use(i, id, row)
	}
}

// Locate returns the row of each point of a design, or [Missing].
func (x *Index) Locate(s *sweep.Sweep, d sweep.Design) []int {
	found := slices.Repeat([]int{Missing}, d.Len())
	x.Match(s, d, func(i int, _ rows.ID, row int) { found[i] = row })
	return found
}
