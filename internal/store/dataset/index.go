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
	"github.com/dielsweep/dielsweep/schema"
)

// Index maps point IDs to row numbers. It takes 16 bytes of memory for each row.
type Index struct {
	entries []indexEntry // sorted by ID, and then by row
}

// indexEntry is a point ID, split into two integers for fast comparison, and the number of a row that has it.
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

// Index returns the index of all rows. The first call reads the point_id column, and later calls reuse the result.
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

// Missing stands in for the row number of a point that has no row.
const Missing = -1

// Find returns the first row of a point, or [Missing].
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

// Match calls use for the points of a design, in order, with each point's number and its row or [Missing]. It skips
// excluded points. If the design repeats a point, each repeat is reported if the point has a row, but only the first if
// it is missing, because it needs solving only once.
func (x *Index) Match(s *sweep.Sweep, d sweep.Design, use func(i, row int)) {
	p, repeats := s.NewPoint(), x.missingRepeats(s, d)
	for i := range d.Len() {
		if len(repeats) > 0 && repeats[0] == i {
			repeats = repeats[1:]
			continue
		}
		if row, included := x.Lookup(s, d, i, p); included {
			use(i, row)
		}
	}
}

// Lookup returns the row of point i of a design, and whether the sweep includes that point. The row of an excluded
// point is [Missing], even if an earlier design stored one. Lookup uses p as scratch space.
func (x *Index) Lookup(s *sweep.Sweep, d sweep.Design, i int, p schema.Point) (row int, included bool) {
	if !s.Includes(d, i, p) {
		return Missing, false
	}
	return x.Find(s.Identify(d, i, p)), true
}

// missingRepeats lists, in order, the missing points that repeat an earlier point of the design. To find them, it
// builds a second index with point numbers in place of row numbers, which takes less memory than a map.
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

// Locate returns the row of each point of a design. The row is [Missing] if the point has none or is excluded.
func (x *Index) Locate(s *sweep.Sweep, d sweep.Design) []int {
	found, p := make([]int, d.Len()), s.NewPoint()
	for i := range found {
		found[i], _ = x.Lookup(s, d, i, p)
	}
	return found
}

// DuplicatesText returns the message that tells the user of n duplicate rows.
func DuplicatesText(n int) string {
	return fmt.Sprintf("the results have %d doubled row(s), as when one directory is copied over another; "+
		"`coordinator run` removes the duplicates", n)
}
