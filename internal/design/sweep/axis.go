package sweep

import (
	"math"
	"slices"
	"strconv"

	"github.com/dielsweep/dielsweep/internal/portable"
	"github.com/dielsweep/dielsweep/schema"
)

// Round rounds v to 12 significant digits. Computed values are rounded so that they do not depend on how they were
// computed: two ranges that both pass through 0.3 then share that point.
func Round(v float64) float64 {
	var digits [32]byte
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], v, 'e', 11, 64)), 64) // cannot fail
	return rounded
}

// Span is an interval with a linear or a logarithmic scale.
type Span struct {
	From, To float64
	Log      bool
}

// At returns the rounded value that lies a fraction u of the way from From to To.
func (s Span) At(u float64) float64 { return s.interpolate(1-u, u) }

// interpolate returns the rounded mean of the two ends with the given weights, which sum to 1. The caller passes both,
// because computing one as 1 − u would leave few correct digits near the far end of a long range.
func (s Span) interpolate(from, to float64) float64 {
	switch {
	case to == 0:
		return Round(s.From)
	case from == 0:
		return Round(s.To)
	case s.Log:
		// The conversions to float64 prevent fused multiply-adds, which only some processors would use.
		return Round(portable.Exp2(float64(from*portable.Log2(s.From)) + float64(to*portable.Log2(s.To))))
	}
	v := float64(from*s.From) + float64(to*s.To)
	if s.From*s.To < 0 {
		// In a span that crosses 0, the two terms cancel and the sum is only as precise as the ends. It is rounded to
		// the 14th digit of the larger end, so that 0 comes out as 0 and not as 3e-17.
		decade := math.Floor(portable.Log2(max(math.Abs(s.From), math.Abs(s.To))) * (math.Ln2 / math.Ln10))
		quantum := math.Pow10(max(int(decade)-13, -300))
		v = math.Round(v/quantum) * quantum
	}
	return Round(v) + 0 // adding 0 turns −0 into 0
}

// Axis is the values that one parameter takes in a grid. It is a list, or a range of evenly spaced values.
type Axis struct {
	Param schema.ParamID
	Span  // the ends of a range; zero for a list

	points int       // the number of values in a range; 0 for a list
	values []float64 // the values; nil for a range that is too long to cache
}

// maxCachedValues limits the memory of an axis. A longer range computes each value when it is asked for.
const maxCachedValues = 1 << 16

// newRange returns an axis of evenly spaced values that include both ends of span.
func newRange(id schema.ParamID, span Span, points int) Axis {
	a := Axis{Param: id, Span: span, points: points}
	if points <= maxCachedValues {
		values := make([]float64, points)
		for i := range values {
			values[i] = a.Value(i)
		}
		a.values = values
	}
	return a
}

// roundToWhole rounds the values of a range to whole numbers, and drops the repeats that this causes.
func (a *Axis) roundToWhole() {
	values := make([]float64, a.points)
	for i := range values {
		values[i] = math.Round(a.Value(i))
	}
	a.values = slices.Compact(values)
}

// Len returns the number of values.
func (a *Axis) Len() int {
	if a.values != nil {
		return len(a.values)
	}
	return a.points
}

// Value returns the ith value.
func (a *Axis) Value(i int) float64 {
	if a.values != nil {
		return a.values[i]
	}
	steps := float64(max(a.points-1, 1))
	return a.interpolate((steps-float64(i))/steps, float64(i)/steps)
}
