package coordinator

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

// todo is the points of a design that have no row.
//
// A point is settled once a shard with its row is being committed. A shard adds only those of its
// rows that are not settled yet, whatever job it answers. That is what makes at-least-once delivery
// exactly once; the rest of the coordinator only tries not to have points solved twice.
type todo struct {
	settled points.Bits
	left    int       // points that are not settled
	unsent  []stretch // the first is served first
}

// stretch is those points of a range that are not settled.
type stretch struct {
	points.Range
	record record
}

func newTodo(settled points.Bits, left, length int) *todo {
	return &todo{settled: settled, left: left, unsent: []stretch{{Range: points.Range{To: length}}}}
}

// next returns the stretch to cut from, which starts with a point that is not settled, or nil.
func (t *todo) next() *stretch {
	for ; len(t.unsent) > 0; t.unsent = t.unsent[1:] {
		s := &t.unsent[0]
		if s.From = t.settled.Next(s.Range, false); s.Len() > 0 {
			return s
		}
	}
	return nil
}

// open reports whether any point of a range is not settled.
func (t *todo) open(r points.Range) bool { return t.settled.Next(r, false) < r.To }

func (t *todo) putBack(stretches ...stretch) { t.unsent = slices.Insert(t.unsent, 0, stretches...) }

// withhold keeps a range from being sent, since it is out already.
func (t *todo) withhold(r points.Range) {
	var rest []stretch
	for _, s := range t.unsent {
		for _, side := range []points.Range{{From: s.From, To: min(s.To, r.From)}, {From: max(s.From, r.To), To: s.To}} {
			if side.Len() > 0 {
				rest = append(rest, stretch{side, s.record})
			}
		}
	}
	t.unsent = rest
}

// settle returns those of the points that were still awaited.
func (t *todo) settle(set points.Set) points.Set {
	fresh := t.settled.MarkAll(set)
	t.left -= fresh.Len()
	return fresh
}

// unsettle undoes settle, for rows that could not be committed after all.
func (t *todo) unsettle(fresh points.Set) {
	t.settled.UnmarkAll(fresh)
	t.left += fresh.Len()
	t.putBack(stretch{Range: fresh.Span()})
}
