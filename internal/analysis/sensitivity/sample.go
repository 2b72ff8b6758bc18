package sensitivity

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/design/sampling"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// sample is the inputs of one cell.
type sample struct {
	*sweep.Sample
	sweep      *sweep.Sweep
	firstPoint int // point
	groupSize  int // of a group

	inputs [][]float64 // by input, then point; nil until they are asked for
}

func newSample(s *sweep.Sweep, first int) *sample {
	return &sample{Sample: s.Sample, sweep: s, firstPoint: first, groupSize: s.Sample.Design.GroupSize()}
}

// values returns an input's value at each point.
func (s *sample) values(input int) []float64 {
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

// isOrdered reports whether a factor is one input whose values have an order, so that an effect has a sign.
func (s *sample) isOrdered(factor int) bool {
	inputs := s.Factors[factor].Inputs
	return len(inputs) == 1 && s.Vary[inputs[0]].Choices == nil
}

// morrisStep returns the point of a Morris trajectory after which a factor moves, and how far it goes as a
// share of its range. Whole numbers move by more or less than the design's step, and may stay where
// they are. A change of choice counts as 1, and a group moves by the mean distance of its inputs.
func (s *sample) morrisStep(group, factor int) (from int, step float64) {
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

// selectGroups returns the values at the points of some groups.
func (s *sample) selectGroups(values []float64, groups []int) []float64 {
	picked := make([]float64, 0, len(groups)*s.groupSize)
	for _, g := range groups {
		picked = append(picked, values[g*s.groupSize:][:s.groupSize]...)
	}
	return picked
}

// classifyGroups lists the groups in which every point has a value and those in which any has, and counts
// those that the sweep does not exclude.
func (s *sample) classifyGroups(values []float64) (complete, nonEmpty []int, included int) {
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

func countValues(values []float64) (n int) {
	for _, v := range values {
		if !schema.IsNull(v) {
			n++
		}
	}
	return n
}
