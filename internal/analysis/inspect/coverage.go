package inspect

import (
	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

// coverage compares a directory with its current design and with every round of that design's refinement. It differs
// from [dataset.Coverage], which is of one design.
type coverage struct {
	done, missing int         // distinct points with and without a row
	duplicates    int         // rows whose point has an earlier row
	firstMissing  string      // a description of the first point without a row
	boundaries    *refine.Map // nil if the sweep has no refinement
}

// findCoverage looks up every point of the sweep. It repeats the search for boundaries on the stored rows, to learn
// which points the refinement needs.
func findCoverage(s *sweep.Sweep, d *dataset.Dataset) (*coverage, error) {
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	c, counter := &coverage{duplicates: len(index.Duplicates())}, index.NewPointCounter()
	count := func(design sweep.Design) {
		counter.Add(s, design, func(i, row int) {
			if row == dataset.Missing && counter.Missing == 1 {
				c.firstMissing = s.Describe(design, i)
			}
		})
		c.done, c.missing = counter.Done, counter.Missing
	}
	if s.Refine == nil {
		count(s)
		return c, nil
	}
	stored, err := refine.NewStored(s, d, index)
	if err != nil {
		return nil, err
	}
	c.boundaries, err = refine.Search(s, func(design sweep.Design) ([]string, error) {
		count(design)
		return stored.Classify(design)
	})
	return c, err
}
