package sweep

import (
	"math"
	"slices"
	"strconv"

	"github.com/dielsweep/dielsweep/internal/portable"
	"github.com/dielsweep/dielsweep/schema"
)

// Round keeps 12 significant digits, so that two ranges that meet at 0.3 share that point.
func Round(v float64) float64 {
	var digits [32]byte
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], v, 'e', 11, 64)), 64) // it was just printed
	return rounded
}

// Span is an interval with a linear or a logarithmic scale.
type Span struct {
	From, To float64
	Log      bool
}

// At returns the rounded value a share u of the way from From to To.
func (s Span) At(u float64) float64 { return s.mix(1-u, u) }

// mix takes both weights, because 1 − u has few good digits near the far end of a long range.
func (s Span) mix(from, to float64) float64 {
	switch {
	case to == 0:
		return Round(s.From)
	case from == 0:
		return Round(s.To)
	case s.Log:
		// The conversions forbid fused multiply-adds, which only some processors would use.
		return Round(portable.Exp2(float64(from*portable.Log2(s.From)) + float64(to*portable.Log2(s.To))))
	}
	v := float64(from*s.From) + float64(to*s.To)
	if s.From*s.To < 0 {
		// Near 0 the sum has lost digits, so cut it where the ends' digits stop: 0 is 0, not 3e-17.
		decade := math.Floor(portable.Log2(max(math.Abs(s.From), math.Abs(s.To))) * (math.Ln2 / math.Ln10))
		quantum := math.Pow10(max(int(decade)-13, -300))
		v = math.Round(v/quantum) * quantum
	}
	return Round(v) + 0
}

// Axis is the values that one parameter takes in a grid: a list, or evenly spaced over a span.
type Axis struct {
	Param schema.ParamID
	Span  // of a range

	points int       // of a range; 0 for a list
	values []float64 // of a list, or of a range short enough to keep
}

// maxKeptValues bounds the memory of an axis. Longer ranges compute each value when asked.
const maxKeptValues = 1 << 16

func newRange(id schema.ParamID, span Span, points int) Axis {
	a := Axis{Param: id, Span: span, points: points}
	if points <= maxKeptValues {
		values := make([]float64, points)
		for i := range values {
			values[i] = a.Value(i)
		}
		a.values = values
	}
	return a
}

// roundToWhole rounds the values of a range, and keeps one of those that become equal.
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
	return a.mix((steps-float64(i))/steps, float64(i)/steps)
}
