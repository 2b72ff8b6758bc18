package coordinator

import (
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

func TestBacklogGivesEachPointToOneShard(t *testing.T) {
	b := newBacklog(points.NewBits(10), 10, 10)
	first := b.markDone(points.Set{{From: 2, To: 6}})
	if second := b.markDone(points.Set{{From: 4, To: 8}}); !slices.Equal(second, points.Set{{From: 6, To: 8}}) {
		t.Errorf("a shard that overlaps an earlier one adds %v", second)
	}
	b.unmarkDone(first)
	if b.remaining != 8 || b.next().span != first.Span() || !b.allDone(points.Range{From: 6, To: 8}) {
		t.Errorf("after the first shard proved unusable: %+v", b)
	}
}

func TestBacklogDoesNotSendThePointsOfAnAdoptedJob(t *testing.T) {
	b := newBacklog(points.NewBits(10), 10, 10)
	b.markSent(points.Range{From: 3, To: 7})
	var sent points.Set
	for p := b.next(); p != nil; p = b.next() {
		sent = sent.Append(p.span)
		p.span.From = p.span.To
	}
	if !slices.Equal(sent, points.Set{{To: 3}, {From: 7, To: 10}}) || b.remaining != 10 {
		t.Errorf("%v were sent, and %d points remain", sent, b.remaining)
	}
}
