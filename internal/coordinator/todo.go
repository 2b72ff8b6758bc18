package coordinator

import (
	"math/bits"
	"runtime/debug"

	"github.com/dielsweep/dielsweep/internal/dataset"
	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

type bitset []uint64

func newBitset(n int) bitset    { return make(bitset, (n+63)/64) }
func (b bitset) set(i int)      { b[i/64] |= 1 << (i % 64) }
func (b bitset) has(i int) bool { return b[i/64]>>(i%64)&1 == 1 }

func (b bitset) count() int {
	n := 0
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// todo is the points of a design that have no row, in order. It takes one bit for each point,
// and none at all in a new directory.
type todo struct {
	missing bitset // nil if all are
	cursor  int
	left    int
	again   []int // handed back, and served first

	total  int    // distinct points in the design
	found  bitset // the rows that the others have
	others bool   // the directory has rows outside the design
}

// next returns a point without taking it.
func (t *todo) next() int {
	if len(t.again) > 0 {
		return t.again[0]
	}
	for t.missing != nil && !t.missing.has(t.cursor) {
		t.cursor++
	}
	return t.cursor
}

// take removes the point that next returned.
func (t *todo) take() {
	if t.left--; len(t.again) > 0 {
		t.again = t.again[1:]
	} else {
		t.cursor++
	}
}

func (t *todo) putBack(points []int) {
	t.again, t.left = append(t.again, points...), t.left+len(points)
}

// largeIndex is the number of rows from which the index, at 16 bytes each, is most of the heap.
const largeIndex = 2_000_000

// survey finds what a design lacks. First it removes doubled rows, which only copying shards in by
// hand can cause, and with Retry the design's failed rows.
func (r *run) survey(design sweep.Design, retry bool) (*todo, error) {
	d := r.out.Dataset()
	if d.Rows() > largeIndex || design.MayRepeat() && design.Len() > largeIndex {
		// By default the heap would double before the next collection.
		defer debug.FreeOSMemory()
		defer debug.SetGCPercent(debug.SetGCPercent(15))
	}
	t, unwanted, err := findMissing(r.Sweep, design, d)
	if err == nil && len(unwanted) == 0 && retry {
		if unwanted, err = failedRows(d, t.found); len(unwanted) > 0 {
			r.notice("solving %d failed point(s) again", len(unwanted))
		}
		retry = false
	} else if len(unwanted) > 0 {
		r.notice("removing %d row(s) that repeat another", len(unwanted))
	}
	if err != nil || len(unwanted) == 0 {
		return t, err
	}
	if err := r.out.Start(); err != nil {
		return nil, err
	}
	if err := r.out.Drop(unwanted); err != nil {
		return nil, err
	}
	return r.survey(design, retry)
}

func findMissing(s *sweep.Sweep, design sweep.Design, d *dataset.Dataset) (t *todo, doubles []int, err error) {
	t = &todo{found: newBitset(d.Rows())}
	if d.Rows() == 0 && !design.MayRepeat() && !s.Excludes() {
		t.left, t.total = design.Len(), design.Len()
		return t, nil, nil
	}
	index, err := d.Index()
	if err != nil {
		return nil, nil, err
	}
	t.missing = newBitset(design.Len())
	index.Match(s, design, func(i, row int) {
		if row == dataset.Missing {
			t.missing.set(i)
			t.left++
		} else {
			t.found.set(row)
		}
	})
	t.total, t.others = t.left+t.found.count(), t.found.count() < d.Rows()
	return t, index.Doubles(), nil
}

func failedRows(d *dataset.Dataset, among bitset) ([]int, error) {
	statuses, err := d.Statuses()
	var failed []int
	for row, status := range statuses {
		if status == schema.Failed && among.has(row) {
			failed = append(failed, row)
		}
	}
	return failed, err
}
