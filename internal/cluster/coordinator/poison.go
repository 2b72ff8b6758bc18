package coordinator

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

// How many crashes lead to each of the steps that are described at [crashHistory].
const (
	isolateAfter   = 1
	exclusiveAfter = 2
	poisonAfter    = 3 // counting only the crashes of workers that held nothing but the one point
)

// splitParts is how many parts a range is split into, in the search for a poison point.
const splitParts = 8

// crashHistory lists the workers whose lease expired while they were solving some range of points. One of the
// points may be a poison point, so as the list grows the coordinator takes these steps:
//
//  1. It has the points solved in a child process. That costs little, and usually ends the matter: a point that
//     kills only the child gets its failed row from the worker.
//  2. If whole workers still die, it makes the job exclusive, so that no other job can be the cause. After each
//     further crash it splits the points into smaller jobs, until a job has a single point.
//  3. If that point kills several more workers, the coordinator itself writes a failed row for it.
//
// An expired lease does not prove a crash, since the worker may only be slow or cut off. So each worker is listed
// at most once, and it is dropped from the list if it sends another heartbeat.
//
// Ranges share their histories, so the methods return copies and never change the receiver.
type crashHistory []workerCrash

// workerCrash is the presumed death of one worker.
type workerCrash struct {
	worker    string
	onlyPoint bool // the worker held a job with a single point, and no other job
}

// with returns the history with one more crash, which replaces any earlier crash of the same worker.
func (h crashHistory) with(crash workerCrash) crashHistory {
	others := slices.DeleteFunc(slices.Clone(h), func(old workerCrash) bool { return old.worker == crash.worker })
	return append(others, crash)
}

// stillPresumedDead returns the history without the workers that have turned out to be alive.
func (h crashHistory) stillPresumedDead(presumedDead func(worker string) bool) crashHistory {
	return slices.DeleteFunc(slices.Clone(h), func(crash workerCrash) bool { return !presumedDead(crash.worker) })
}

func (h crashHistory) needsIsolation() bool       { return len(h) >= isolateAfter }
func (h crashHistory) needsExclusiveWorker() bool { return len(h) >= exclusiveAfter }

// isPoison reports whether enough workers have died of a single point to give that point up.
func (h crashHistory) isPoison() bool {
	n := 0
	for _, crash := range h {
		if crash.onlyPoint {
			n++
		}
	}
	return n >= poisonAfter
}

// split divides a range into at most splitParts ranges, each of which keeps the history.
func (p pendingRange) split() []pendingRange {
	var parts []pendingRange
	size := (p.span.Len() + splitParts - 1) / splitParts
	for from := p.span.From; from < p.span.To; from += size {
		parts = append(parts, pendingRange{points.Range{From: from, To: min(from+size, p.span.To)}, p.crashes})
	}
	return parts
}
