package coordinator

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

// How many workers must be gone before each step is taken against their points.
const (
	isolateAfter = 1 // solve them in a child process, which costs little and blames nothing
	aloneAfter   = 2 // give them a worker to themselves, and split them each time that it goes
	blameAfter   = 3 // counting only workers that had a single point and nothing else
)

// record lists the workers that fell silent while they were solving some points.
//
// Silence is not death. A worker counts only once, and only while it has not been heard from again,
// so one that lags or is cut off clears the record by coming back.
type record []witness

type witness struct {
	worker string
	single bool // it had one point, and no other job
}

func (r record) with(w witness) record {
	others := slices.DeleteFunc(slices.Clone(r), func(old witness) bool { return old.worker == w.worker })
	return append(others, w)
}

// standing returns the witnesses that are still gone.
func (r record) standing(gone func(worker string) bool) record {
	return slices.DeleteFunc(slices.Clone(r), func(w witness) bool { return !gone(w.worker) })
}

func (r record) convicts() bool {
	n := 0
	for _, w := range r {
		if w.single {
			n++
		}
	}
	return n >= blameAfter
}

// split cuts a stretch into a few, so that a point that kills whole workers is soon on its own.
func (s stretch) split() []stretch {
	const parts = 8
	var split []stretch
	for size := (s.Len() + parts - 1) / parts; s.Len() > 0; s.From += size {
		split = append(split, stretch{points.Range{From: s.From, To: min(s.From+size, s.To)}, s.record})
	}
	return split
}
