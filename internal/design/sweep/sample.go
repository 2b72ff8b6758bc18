package sweep

import (
	"math"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/sampling"
	"github.com/dielsweep/dielsweep/schema"
)

// The kinds of sample.
const (
	Sobol  = "sobol"
	Morris = "morris"
	Latin  = "lhs"
)

// Sample is a design for sensitivity analysis.
type Sample struct {
	Kind        string
	N           int // groups
	Seed        uint64
	SecondOrder bool
	Levels      int
	Vary        []Input // in the model's order, so that the file's order changes no point
	Factors     []Factor
	Design      sampling.Design
}

// Factor is what gets an index: one input, or a named group of them.
type Factor struct {
	Name   string
	Inputs []int // in Vary
}

// Input is a parameter that a sample varies: over Choices, by a distribution, or evenly over a span.
type Input struct {
	Param schema.ParamID
	// Span holds the values, or all but 0.01% at each end of a distribution that has no ends.
	// Choices have none.
	Span
	Choices []float64 // equally likely, and in no order

	whole        bool
	distribution sampling.Distribution
	limits       schema.Range // of the values of a distribution
	written      []setting    // its keys, for those of a distribution
	group        string
}

// setting is a key of a sweep file with its value as JSON.
type setting struct{ key, value string }

func (s *Sample) fill(i int, p schema.Point) {
	size := s.Design.GroupSize()
	u := make([]float64, len(s.Vary))
	s.Design.Unit(i/size, i%size, u)
	for k := range s.Vary {
		in := &s.Vary[k]
		if s.Kind == Morris && (in.Choices != nil || in.distribution != nil) {
			// A distribution may have no ends, so each level stands at the middle of its share.
			u[k] = math.FMA(u[k], float64(s.Levels-1), 0.5) / float64(s.Levels)
		}
		p[in.Param] = in.value(u[k])
	}
}

// value returns the value that a share u of the sample is below.
func (in *Input) value(u float64) float64 {
	switch {
	case in.Choices != nil:
		return in.Choices[min(int(u*float64(len(in.Choices))), len(in.Choices)-1)]
	case in.distribution != nil:
		v := Round(in.distribution.Quantile(u))
		if in.whole {
			v = math.Round(v)
		}
		return min(max(v, in.limits.Min), in.limits.Max) + 0
	case in.whole: // every whole number, the ends too, gets a full share
		return min(math.Floor(Span{in.From, in.To + 1, in.Log}.At(u)), in.To)
	}
	return in.At(u)
}

// Position says how far through the input a value is, from 0 to 1: along its span, or by probability.
// Choices have no position.
func (in *Input) Position(v float64) float64 {
	switch {
	case in.distribution != nil:
		return in.distribution.CDF(v)
	case in.Log:
		return math.Log(v/in.From) / math.Log(in.To/in.From)
	}
	return (v - in.From) / (in.To - in.From)
}

// Describe says in words how the input's parameter is sampled.
func (in *Input) Describe(p *schema.Param) string {
	var words []string
	switch {
	case in.Choices != nil:
		for _, v := range in.Choices {
			words = append(words, p.Format(v))
		}
		words[0] = "one of " + words[0]
	case in.distribution != nil:
		words = []string{strings.Trim(in.written[0].value, `"`)}
		for _, s := range in.written[1:] {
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
