package chart

import "math"

// Scale is how values are spaced along an axis.
type Scale uint8

// Root spreads out the small values of a quantity that starts at 0. SignedLog is linear within
// [Axis.Knee] of 0 and logarithmic beyond, on either side.
const (
	Linear Scale = iota
	Log
	Root
	SignedLog
)

// Axis maps values to a side of a panel, or to a colour bar.
type Axis struct {
	Label    string
	Meaning  string // goes before the label if there is room
	Min, Max float64
	Scale    Scale
	Knee     float64
	Down     bool   // values grow downward
	Dates    bool   // values are days since 1970
	Whole    bool   // ticks fall on whole numbers only
	Ticks    []Tick // nil for automatic ones
}

// Tick is a mark on an axis. One without a label is a minor one.
type Tick struct {
	Value float64
	Label string
}

func (a *Axis) stretch(v float64) float64 {
	switch a.Scale {
	case Log:
		return math.Log10(max(v, math.SmallestNonzeroFloat64))
	case Root:
		return math.Sqrt(max(v, 0))
	case SignedLog:
		return math.Asinh(v / a.Knee)
	}
	return v
}

// Share returns how far v is along the way from Min to Max.
func (a *Axis) Share(v float64) float64 {
	lo, hi := a.stretch(a.Min), a.stretch(a.Max)
	if lo == hi {
		return 0.5
	}
	return (a.stretch(v) - lo) / (hi - lo)
}

// place is Share counted from the left or the bottom.
func (a *Axis) place(v float64) float64 {
	if a.Down {
		return 1 - a.Share(v)
	}
	return a.Share(v)
}

// Holds reports whether v is on the axis.
func (a *Axis) Holds(v float64) bool {
	const rounding = 1e-9
	share := a.Share(v)
	return share >= -rounding && share <= 1+rounding
}

// Between returns the value a share u of the way from one value to another, in the axis's scale.
// With u outside 0 to 1 it extrapolates.
func (a *Axis) Between(from, to, u float64) float64 {
	v := (1-u)*a.stretch(from) + u*a.stretch(to)
	switch a.Scale {
	case Log:
		v = max(math.Pow(10, v), math.SmallestNonzeroFloat64)
	case Root:
		v *= v
	case SignedLog:
		v = a.Knee * math.Sinh(v)
	}
	return min(max(v, -math.MaxFloat64), math.MaxFloat64)
}

// Padded returns the axis with a margin at both ends, so that no curve runs along the frame.
func (a Axis) Padded() Axis {
	const margin = 0.05
	a.Min, a.Max = a.Between(a.Min, a.Max, -margin), a.Between(a.Min, a.Max, 1+margin)
	return a
}
