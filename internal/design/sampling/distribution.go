package sampling

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/portable"
)

// Distribution is the probability distribution of an input. Unlike gonum's distributions, those here give the same bits
// on every processor, which they must because a point's identity is a hash of its values.
type Distribution interface {
	// CDF returns the probability of a value below x.
	CDF(x float64) float64
	// Quantile is the inverse of CDF.
	Quantile(p float64) float64
}

// Normal is the normal distribution.
type Normal struct{ Mean, SD float64 }

// CDF implements [Distribution].
func (n Normal) CDF(x float64) float64 { return portable.NormalCDF((x - n.Mean) / n.SD) }

// Quantile implements [Distribution].
func (n Normal) Quantile(p float64) float64 {
	return math.FMA(n.SD, portable.NormalQuantile(p), n.Mean)
}

// LogNormal is a lognormal distribution. Its Mean and SD are those of the natural logarithm of the values.
type LogNormal Normal

// NewLogNormal returns the lognormal distribution whose values have this mean and standard deviation.
func NewLogNormal(mean, sd float64) LogNormal {
	variance := portable.Log(math.FMA(sd/mean, sd/mean, 1))
	return LogNormal{Mean: math.FMA(-0.5, variance, portable.Log(mean)), SD: math.Sqrt(variance)}
}

// CDF implements [Distribution].
func (l LogNormal) CDF(x float64) float64 { return Normal(l).CDF(portable.Log(max(x, 0))) }

// Quantile implements [Distribution].
func (l LogNormal) Quantile(p float64) float64 { return portable.Exp(Normal(l).Quantile(p)) }

// Triangular is the distribution whose density rises linearly from From to Mode, and falls linearly to To.
type Triangular struct{ From, Mode, To float64 }

// CDF implements [Distribution].
func (t Triangular) CDF(x float64) float64 {
	switch {
	case x <= t.From:
		return 0
	case x >= t.To:
		return 1
	case x < t.Mode:
		return (x - t.From) * (x - t.From) / ((t.To - t.From) * (t.Mode - t.From))
	}
	return 1 - (t.To-x)*(t.To-x)/((t.To-t.From)*(t.To-t.Mode))
}

// Quantile implements [Distribution].
func (t Triangular) Quantile(p float64) float64 {
	width := t.To - t.From
	if p*width < t.Mode-t.From {
		return t.From + math.Sqrt(p*width*(t.Mode-t.From))
	}
	return t.To - math.Sqrt((1-p)*width*(t.To-t.Mode))
}

// Truncated is a distribution restricted to an interval. The probability outside the interval is discarded and the rest
// is rescaled, so no values pile up at the ends.
type Truncated struct {
	base            Distribution
	massBelow, mass float64 // the probabilities under base below the interval and within it
}

// NewTruncated restricts base to the interval between from and to. Either end may be infinite.
func NewTruncated(base Distribution, from, to float64) Truncated {
	massBelow := base.CDF(from)
	return Truncated{base, massBelow, base.CDF(to) - massBelow}
}

// Mass returns the probability of the interval under the original distribution.
func (t Truncated) Mass() float64 { return t.mass }

// CDF implements [Distribution].
func (t Truncated) CDF(x float64) float64 { return (t.base.CDF(x) - t.massBelow) / t.mass }

// Quantile implements [Distribution].
func (t Truncated) Quantile(p float64) float64 {
	return t.base.Quantile(min(math.FMA(p, t.mass, t.massBelow), 1))
}
