package sweep

import (
	"math"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/sampling"
	"github.com/dielsweep/dielsweep/schema"
)

// These are the values of [Sample.Kind], as a sweep file spells them.
const (
	Sobol  = "sobol"
	Morris = "morris"
	Latin  = "lhs"
)

// Sample is the section `sample`: a set of points for sensitivity analysis, which is repeated in every cell. It
// consists of N groups, and a group is the points that are analysed together; see [sampling.Design].
type Sample struct {
	Kind        string
	N           int // the number of groups
	Seed        uint64
	SecondOrder bool    // whether a Sobol sample has the points for second-order indices
	Levels      int     // the number of values that each input takes in a Morris sample
	Vary        []Input // in the model's order, so that their order in the file changes no point
	Factors     []Factor
	Design      sampling.Design
}

// Factor is what a sensitivity index is computed for: one input, or several that the user has put under one name with
// the key `group`.
type Factor struct {
	Name   string
	Inputs []int // indices into Sample.Vary
}

// Input is a parameter that a sample varies. It is drawn from Choices, from a distribution, or uniformly from Span.
type Input struct {
	Param schema.ParamID
	// Span is the interval of the values. For a distribution it leaves out 0.01% at each end, because a distribution
	// may be unbounded. It is zero for Choices.
	Span
	Choices []float64 // equally likely values, which are treated as unordered

	whole         bool                  // whether the values must be whole numbers
	distribution  sampling.Distribution // nil for choices and for a uniform input
	limits        schema.Range          // the bounds at which the distribution is truncated
	storedMembers []jsonMember          // the keys that define the distribution, starting with its name
	group         string                // the name of the input's factor, if the user gave one
}

// jsonMember is a key of a sweep file, with its value as JSON text.
type jsonMember struct{ key, value string }

// fill writes the inputs of the sample's point i to p.
func (s *Sample) fill(i int, p schema.Point) {
	size := s.Design.GroupSize()
	u := make([]float64, len(s.Vary))
	s.Design.Unit(i/size, i%size, u)
	for k := range s.Vary {
		in := &s.Vary[k]
		if s.Kind == Morris && (in.Choices != nil || in.distribution != nil) {
			// Morris's levels include 0 and 1, where the quantiles of a distribution may be infinite. So the unit
			// interval is cut into a stratum for each level, and the level moves to the middle of its stratum.
			u[k] = math.FMA(u[k], float64(s.Levels-1), 0.5) / float64(s.Levels)
		}
		p[in.Param] = in.value(u[k])
	}
}

// value is the input's quantile function: it returns the value that a fraction u of the sample lies below.
func (in *Input) value(u float64) float64 {
	switch {
	case in.Choices != nil:
		return in.Choices[min(int(u*float64(len(in.Choices))), len(in.Choices)-1)]
	case in.distribution != nil:
		v := Round(in.distribution.Quantile(u))
		if in.whole {
			v = math.Round(v)
		}
		return min(max(v, in.limits.Min), in.limits.Max) + 0 // adding 0 turns −0 into 0
	case in.whole: // the span is widened by 1, so that its last whole number gets a full share too
		return min(math.Floor(Span{in.From, in.To + 1, in.Log}.At(u)), in.To)
	}
	return in.At(u)
}

// Position returns where v lies within the input, from 0 to 1. That is its cumulative probability under a distribution,
// and otherwise its fraction of the way along the span. It must not be called for Choices.
func (in *Input) Position(v float64) float64 {
	switch {
	case in.distribution != nil:
		return in.distribution.CDF(v)
	case in.Log:
		return math.Log(v/in.From) / math.Log(in.To/in.From)
	}
	return (v - in.From) / (in.To - in.From)
}

// Describe says in words how the input is sampled. p is the input's parameter.
func (in *Input) Describe(p *schema.Param) string {
	var words []string
	switch {
	case in.Choices != nil:
		for _, v := range in.Choices {
			words = append(words, p.Format(v))
		}
		words[0] = "one of " + words[0]
	case in.distribution != nil:
		words = []string{strings.Trim(in.storedMembers[0].value, `"`)}
		for _, s := range in.storedMembers[1:] {
			words = append(words, s.key+" "+strings.Trim(s.value, `"`))
		}
	default:
		words = []string{strings.TrimSpace("from " + p.Format(in.From) + " to " + p.Format(in.To) + " " + p.Unit)}
		if in.Log {
			words = append(words, "logarithmic")
		}
	}
	if in.group != "" {
		words = append(words, "in group "+in.group)
	}
	return strings.Join(words, ", ")
}
