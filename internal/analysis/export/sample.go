package export

import (
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

// The programs in whose order a sample can be exported.
const (
	SALib    = "salib"
	Sensobol = "sensobol"
)

// sampleOrder lists a row for every point of a sample, repeats included, cell by cell. Those programs
// know a point by its position alone, so a missing row is refused.
func sampleOrder(s *sweep.Sweep, d *dataset.Dataset, program string) ([]int, error) {
	switch {
	case s.Sample == nil:
		return nil, input.Errorf("%s holds no sample; leave --sample out", d.Dir)
	case program == Sensobol && s.Sample.Kind != sweep.Sobol:
		return nil, input.Errorf("sensobol takes a sobol sample, and this one is %s; use --sample %s, which keeps the design's order", s.Sample.Kind, SALib)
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
				return nil, input.Errorf("the sample in %s is unfinished, and a gap would shift every row after it; finish it with `coordinator run`", d.Dir)
			}
		}
	}
	return order, nil
}

// samplePoint returns the point of a cell that a program expects in its kth row. A Sobol group is
// A, B and then the mixtures. SALib wants B last, and sensobol each member of all the groups in turn.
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
