package fit

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// A score is what is kept of one row.
type score struct {
	misfit, outside float64 // means over the station's profiles; NaN if undefined
	ok, warned      bool    // the row's status is ok; it has a warning on an output that is compared
}

// predictorColumns lists the columns that the predictors read.
func (f *Fit) predictorColumns() []string {
	var names []string
	for _, s := range f.stations {
		for _, p := range s.predictors {
			names = append(names, p.columns()...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// scoreRows computes every row's score. It reads the rows in batches, because the distributions of a large sweep do
// not fit in memory.
func (f *Fit) scoreRows() error {
	warned, err := f.data.Warned(f.predictorColumns()...)
	if err != nil {
		return err
	}
	f.scores = make([]score, f.data.Rows())
	var c Comparison
	return f.data.Scan(append(f.predictorColumns(), rows.Status), func(t *table.Table, first int) error {
		for i, status := range t.Column(rows.Status).Texts {
			row := &f.scores[first+i]
			row.ok, row.warned = status == schema.OK.String(), warned[first+i]
			if f.stationOfRow[first+i] == notScored {
				row.misfit, row.outside = math.NaN(), math.NaN()
				continue
			}
			s := f.stations[f.stationOfRow[first+i]]
			for k := range s.profiles {
				s.compare(k, t, i, &c)
				row.misfit += c.Distance / float64(len(s.profiles))
				row.outside += c.Outside / float64(len(s.profiles))
			}
		}
		return nil
	})
}

// compare compares the station's kth profile with a row of t. It sets the prediction, distance and outside share in
// c, reusing c's memory. The distance is NaN if the row has no animals in the strata.
func (s *station) compare(k int, t *table.Table, row int, c *Comparison) {
	strata := s.profiles[k].Strata
	c.Predicted = slices.Grow(c.Predicted[:0], len(strata))[:len(strata)]
	outside, ok := s.predictors[k].read(t, row).bin(strata, c.Predicted)
	c.Outside, c.Distance = outside, math.NaN()
	if ok {
		c.Distance = distance(strata, c.Predicted)
	}
}
