package chart

import "math"

// Scale is how values are spaced along an axis.
type Scale uint8

// The scales of an axis.
const (
	Linear    Scale = iota
	Log             // for values above 0
	Sqrt            // spreads out the small values of a quantity that starts at 0
	SignedLog       // linear within [Axis.LinearWidth] of 0, and logarithmic beyond that on either side
)

// Axis maps values to a side of a panel, or to a colour bar.
type Axis struct {
	Label       string
	Description string // written before the label if both fit along the axis, in two lines at most
	Min, Max    float64
	Scale       Scale
	LinearWidth float64 // used only by the SignedLog scale
	Downward    bool    // values grow towards the bottom of the page, as depths do
	Dates       bool    // values are days since 1 January 1970, and ticks are labelled as dates
	Integers    bool    // ticks fall on whole numbers only
	Ticks       []Tick  // nil for automatic ticks; an empty slice gives no ticks
}

// Tick is a mark on an axis. A tick without a label is a minor tick, and is drawn shorter.
type Tick struct {
	Value float64
	Label string
}

// transform maps a value to the coordinate in which the axis is linear. Values for which the scale is not defined are
// treated as the smallest one for which it is.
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

// Fraction returns where v lies on the axis, as 0 at Min and 1 at Max.
func (a *Axis) Fraction(v float64) float64 {
	lo, hi := a.transform(a.Min), a.transform(a.Max)
	if lo == hi {
		return 0.5
	}
	return (a.transform(v) - lo) / (hi - lo)
}

// position is like [Axis.Fraction], but counts from the left or the bottom of the frame, even on a downward axis.
func (a *Axis) position(v float64) float64 {
	if a.Downward {
		return 1 - a.Fraction(v)
	}
	return a.Fraction(v)
}

// Contains reports whether v lies between Min and Max, allowing for rounding error. It is false for NaN.
func (a *Axis) Contains(v float64) bool {
	const tolerance = 1e-9
	fraction := a.Fraction(v)
	return fraction >= -tolerance && fraction <= 1+tolerance
}

// Interpolate returns the value that is drawn a fraction u of the way from one value to another. It extrapolates if u
// is outside 0 to 1, and never overflows to an infinity.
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

// Padded returns the axis with a margin of 5% at both ends, so that no curve runs along the frame.
func (a Axis) Padded() Axis { return a.PaddedBy(0.05) }

// PaddedBy returns the axis extended at both ends by a margin, which is a fraction of its length.
func (a Axis) PaddedBy(margin float64) Axis {
	a.Min, a.Max = a.Interpolate(a.Min, a.Max, -margin), a.Interpolate(a.Min, a.Max, 1+margin)
	return a
}
