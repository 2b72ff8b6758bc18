package sensitivity

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/design/sampling"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// cellSample is the sample in one cell. Its points are numbered from the start of the cell.
type cellSample struct {
	*sweep.Sample
	sweep      *sweep.Sweep
	firstPoint int // the number in the design of the cell's first point
	groupSize  int // the number of points in a group

	inputs [][]float64 // the value of each input at each point; nil until values is first called
}

func newCellSample(s *sweep.Sweep, first int) *cellSample {
	return &cellSample{Sample: s.Sample, sweep: s, firstPoint: first, groupSize: s.Sample.Design.GroupSize()}
}

// values returns the value of an input at each point of the cell.
func (s *cellSample) values(input int) []float64 {
	if s.inputs == nil {
		s.inputs = make([][]float64, len(s.Vary))
		p := s.sweep.NewPoint()
		for i := range s.N * s.groupSize {
			s.sweep.Point(s.firstPoint+i, p)
			for k := range s.Vary {
				s.inputs[k] = append(s.inputs[k], p[s.Vary[k].Param])
			}
		}
	}
	return s.inputs[input]
}

// isOrdered reports whether a factor is a single input that is not a choice.
func isOrdered(s *sweep.Sample, factor int) bool {
	inputs := s.Factors[factor].Inputs
	return len(inputs) == 1 && s.Vary[inputs[0]].Choices == nil
}

// morrisStep returns the point of a Morris trajectory from which a factor moves, and the step as a fraction of the
// factor's range. The step is measured from the inputs' values, because an input of whole numbers moves by more or less
// than the design's step, and may not move at all. A change of choice is a step of 1. The step of a factor of several
// inputs is the mean of the distances that they move.
func (s *cellSample) morrisStep(group, factor int) (from int, step float64) {
	from = group*s.groupSize + s.Design.(*sampling.Morris).Step(group, factor)
	inputs := s.Factors[factor].Inputs
	for _, k := range inputs {
		in, moved := &s.Vary[k], 1.0
		if in.Choices == nil {
			moved = in.Position(s.values(k)[from+1]) - in.Position(s.values(k)[from])
		}
		if len(inputs) == 1 {
			return from, moved
		}
		step += math.Abs(moved) / float64(len(inputs))
	}
	return from, step
}

// selectGroups takes a value for each point of the cell, and returns those at the points of the listed groups.
func (s *cellSample) selectGroups(values []float64, groups []int) []float64 {
	picked := make([]float64, 0, len(groups)*s.groupSize)
	for _, g := range groups {
		picked = append(picked, values[g*s.groupSize:][:s.groupSize]...)
	}
	return picked
}

// classifyGroups lists the groups in which every point has a value, and those in which at least one has. It also counts
// the groups that the sweep does not exclude.
func (s *cellSample) classifyGroups(values []float64) (complete, nonEmpty []int, included int) {
	p := s.sweep.NewPoint()
	for g := range s.N {
		n := countValues(values[g*s.groupSize:][:s.groupSize])
		if n == s.groupSize {
			complete = append(complete, g)
		}
		if n > 0 {
			nonEmpty = append(nonEmpty, g)
		}
		if n > 0 || s.sweep.Includes(s.sweep, s.firstPoint+g*s.groupSize, p) {
			included++
		}
	}
	return complete, nonEmpty, included
}

// countValues returns the number of values that are not null.
func countValues(values []float64) (n int) {
	for _, v := range values {
		if !schema.IsNull(v) {
			n++
		}
	}
	return n
}
