package refine

import (
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

// Stored classifies points from the rows in a result directory.
type Stored struct {
	sweep     *sweep.Sweep
	index     *dataset.Index
	evaluator *dataset.Evaluator
}

// NewStored reads the columns that the sweep's condition uses. The index must be that of d.
func NewStored(s *sweep.Sweep, d *dataset.Dataset, index *dataset.Index) (*Stored, error) {
	evaluator, err := d.Evaluator(s, s.Refine.Where)
	return &Stored{s, index, evaluator}, err
}

// Classify implements [Classify].
func (c *Stored) Classify(d sweep.Design) ([]string, error) {
	return c.classesOf(d, c.index.Locate(c.sweep, d)), nil
}

// classesOf returns the class of each point of a design, given the row of each.
func (c *Stored) classesOf(d sweep.Design, found []int) []string {
	classes := make([]string, len(found))
	for i, row := range found {
		if c.evaluator.Reliable(row) {
			classes[i] = c.sweep.Refine.Class(c.evaluator.At(d, i, row))
		}
	}
	return classes
}

// Replay repeats a sweep's search on the rows in a directory, and solves nothing. It also returns the row of every
// point that the search asked for, starting with the grid and leaving out excluded points. If any of those is
// [dataset.Missing], the search is unfinished.
func Replay(s *sweep.Sweep, d *dataset.Dataset) (m *Map, found []int, err error) {
	index, err := d.Index()
	if err != nil {
		return nil, nil, err
	}
	stored, err := NewStored(s, d, index)
	if err != nil {
		return nil, nil, err
	}
	m, err = Search(s, func(design sweep.Design) ([]string, error) {
		located, p := make([]int, design.Len()), s.NewPoint()
		for i := range located {
			row, included := index.Lookup(s, design, i, p)
			if located[i] = row; included {
				found = append(found, row)
			}
		}
		return stored.classesOf(design, located), nil
	})
	return m, found, err
}
