package export

import (
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

// These are the values of [Options.Sample]. They name programs for sensitivity analysis: SALib in Python, and sensobol
// in R.
const (
	SALib    = "salib"
	Sensobol = "sensobol"
)

// sampleOrder returns the row of every point of a sample, with its repeats, in the order that a program expects. A
// sweep repeats its sample in each cell, which is one combination of a case and grid values, and the cells are listed
// in turn. These programs identify a point only by its position, so a missing row is an error.
func sampleOrder(s *sweep.Sweep, d *dataset.Dataset, program string) ([]int, error) {
	switch {
	case s.Sample == nil:
		return nil, input.Errorf("%s holds no sample; leave --sample out", d.Dir)
	case program == Sensobol && s.Sample.Kind != sweep.Sobol:
		return nil, input.Errorf("sensobol takes a sobol sample, and this one is %s; "+
			"use --sample %s, which keeps the design's order", s.Sample.Kind, SALib)
	}
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	found, p := index.Locate(s, s), s.NewPoint()
	order := make([]int, 0, len(found))
	for first := 0; first < len(found); first += s.CellSize() {
		for k := range s.CellSize() {
			point := first + samplePoint(s.Sample, program, k)
			if found[point] != dataset.Missing {
				order = append(order, found[point])
			} else if s.Includes(s, point, p) {
				return nil, input.Errorf("the sample in %s is unfinished, and a gap would shift every row after it; "+
					"finish it with `coordinator run`", d.Dir)
			}
		}
	}
	return order, nil
}

// samplePoint returns the number, within its cell, of the point that a program expects in row k.
//
// A Sobol sample is N groups of points. In design order a group has a point from each of the base matrices A and B, and
// then the points that mix the two. SALib expects B at the end of each group. Sensobol expects the first member of
// every group, then the second member of every group, and so on. Other kinds of sample keep the design's order.
func samplePoint(sample *sweep.Sample, program string, k int) int {
	size := sample.Design.GroupSize()
	switch member := k % size; {
	case program == Sensobol:
		return k%sample.N*size + k/sample.N
	case sample.Kind != sweep.Sobol || member == 0:
		return k
	case member == size-1:
		return k - member + 1
	}
	return k + 1
}
