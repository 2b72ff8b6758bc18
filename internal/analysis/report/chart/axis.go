package chart

import "math"

// Scale is how values are spaced along an axis.
type Scale uint8

// Sqrt spreads out the small values of a quantity that starts at 0. SignedLog is linear within
// [Axis.LinearWidth] of 0 and logarithmic beyond, on either side.
const (
	Linear Scale = iota
	Log
	Sqrt
	SignedLog
)

// Axis maps values to a side of a panel, or to a colour bar.
type Axis struct {
	Label       string
	Description string // goes before the label if there is room
	Min, Max    float64
	Scale       Scale
	LinearWidth float64
	Downward    bool   // values grow downward
	Dates       bool   // values are days since 1970
	Integers    bool   // ticks fall on whole numbers only
	Ticks       []Tick // nil for automatic ones
}

// Tick is a mark on an axis. One without a label is a minor one.
type Tick struct {
	Value float64
	Label string
}

func (a *Axis) transform(v float64) float64 {
	switch a.Scale {
	case Log:
		return math.Log10(max(v, math.SmallestNonzeroFloat64))
	case Sqrt:
		return math.Sqrt(max(v, 0))
	case SignedLog:
		return math.Asinh(v / a.LinearWidth)
	}
	return v
}

// Fraction returns how far v is along the way from Min to Max.
func (a *Axis) Fraction(v float64) float64 {
	lo, hi := a.transform(a.Min), a.transform(a.Max)
	if lo == hi {
		return 0.5
	}
	return (a.transform(v) - lo) / (hi - lo)
}

// position is Share counted from the left or the bottom.
func (a *Axis) position(v float64) float64 {
	if a.Downward {
		return 1 - a.Fraction(v)
	}
	return a.Fraction(v)
}

// Contains reports whether v is on the axis.
func (a *Axis) Contains(v float64) bool {
	const tolerance = 1e-9
	fraction := a.Fraction(v)
	return fraction >= -tolerance && fraction <= 1+tolerance
}

// Interpolate returns the value a share u of the way from one value to another, in the axis's scale.
// With u outside 0 to 1 it extrapolates.
func (a *Axis) Interpolate(from, to, u float64) float64 {
	v := (1-u)*a.transform(from) + u*a.transform(to)
	switch a.Scale {
	case Log:
		v = max(math.Pow(10, v), math.SmallestNonzeroFloat64)
	case Sqrt:
		v *= v
	case SignedLog:
		v = a.LinearWidth * math.Sinh(v)
	}
	return min(max(v, -math.MaxFloat64), math.MaxFloat64)
}

// Padded returns the axis with a margin at both ends, so that no curve runs along the frame.
func (a Axis) Padded() Axis {
	const margin = 0.05
	a.Min, a.Max = a.Interpolate(a.Min, a.Max, -margin), a.Interpolate(a.Min, a.Max, 1+margin)
	return a
}
