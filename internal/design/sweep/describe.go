package sweep

import (
	"fmt"
	"math"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// Describe names point i of d by its labels and the values that vary in the sweep, as in "b_max=0.2 sigma=0.5".
func (s *Sweep) Describe(d Design, i int) string {
	p := s.NewPoint()
	var words []string
	for k, label := range d.Point(i, p) {
		words = append(words, fmt.Sprintf("%s=%s", s.Cases.Labels[k], input.Quote(label)))
	}
	for _, id := range s.Varying() {
		if s.Water == nil || s.Spec().Params[id].Name != water.IDParam {
			words = append(words, s.Setting(id, p[id]))
		}
	}
	if words == nil {
		return "the only point"
	}
	return strings.Join(words, " ")
}

// Setting formats a parameter's value as name=value.
func (s *Sweep) Setting(id schema.ParamID, v float64) string {
	p := &s.Spec().Params[id]
	// An invalid derived value may be null or infinite, and then cannot be formatted as a choice or a date.
	if schema.IsNull(v) || math.IsInf(v, 0) {
		return fmt.Sprintf("%s=%v", p.Name, v)
	}
	return p.Name + "=" + p.Format(v)
}
