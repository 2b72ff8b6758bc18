package coordinator

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

// backlog tracks the points of a design that have no row. The main goroutine owns it.
//
// A point is done once a shard with its row is being committed, or if it needed no solving in the first place. A
// shard adds only the rows of points that are not done yet, whichever job it came from. That rule alone turns
// at-least-once delivery into exactly one row for each point. The rest of the coordinator only tries not to have
// points solved twice, and may fail at that without harm.
type backlog struct {
	done      points.Bits
	remaining int            // how many points are not done
	unsent    []pendingRange // the points that are in no job, in the order in which they will be sent
}

// pendingRange stands for those points of a range that are not done.
type pendingRange struct {
	span    points.Range
	crashes crashHistory // of the workers that held these points before
}

// newBacklog returns the backlog of a design with designLen points, none of which has been sent. It keeps done,
// and changes it.
func newBacklog(done points.Bits, remaining, designLen int) *backlog {
	return &backlog{done: done, remaining: remaining, unsent: []pendingRange{{span: points.Range{To: designLen}}}}
}

// next returns the range that the next job should be taken from, or nil if nothing is left to send. The range's
// first point is not done. The caller removes the job's points by advancing the start of the range.
func (b *backlog) next() *pendingRange {
	for ; len(b.unsent) > 0; b.unsent = b.unsent[1:] {
		first := &b.unsent[0]
		if first.span.From = b.done.Next(first.span, false); first.span.Len() > 0 {
			return first
		}
	}
	return nil
}

// allDone reports whether every point of a range is done.
func (b *backlog) allDone(r points.Range) bool { return b.done.Next(r, false) >= r.To }

// pushFront puts ranges at the front of those to be sent.
func (b *backlog) pushFront(ranges ...pendingRange) { b.unsent = slices.Insert(b.unsent, 0, ranges...) }

// markSent removes a range from those to be sent, because an adopted job already has its points.
func (b *backlog) markSent(sent points.Range) {
	var rest []pendingRange
	for _, p := range b.unsent {
		below := points.Range{From: p.span.From, To: min(p.span.To, sent.From)}
		above := points.Range{From: max(p.span.From, sent.To), To: p.span.To}
		for _, side := range []points.Range{below, above} {
			if side.Len() > 0 {
				rest = append(rest, pendingRange{side, p.crashes})
			}
		}
	}
	b.unsent = rest
}

// markDone marks points as done, and returns those that were not done before.
func (b *backlog) markDone(set points.Set) (newPoints points.Set) {
	newPoints = b.done.MarkAll(set)
	b.remaining -= newPoints.Len()
	return newPoints
}

// unmarkDone undoes markDone for points whose rows could not be committed after all, and has them sent again.
func (b *backlog) unmarkDone(newPoints points.Set) {
	b.done.UnmarkAll(newPoints)
	b.remaining += newPoints.Len()
	b.pushFront(pendingRange{span: newPoints.Span()})
}
