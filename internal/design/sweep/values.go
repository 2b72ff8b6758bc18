package sweep

import (
	"fmt"
	"math"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

func unknownParam(spec *schema.Spec, name string) string {
	names := make([]string, len(spec.Params))
	for i := range spec.Params {
		names[i] = spec.Params[i].Name
	}
	return fmt.Sprintf("model %s has no parameter %s; %s", spec.Name, input.Quote(name), input.Suggest(name, names))
}

func alsoAt(place input.Place) string {
	if place.File == "" {
		return ""
	}
	return fmt.Sprintf(" (see also %s:%d)", place.File, place.Line)
}

// Single returns the sweep of one point, from settings of the form name=value.
func Single(m solvers.Model, settings []string) (*Sweep, error) {
	r := newReader(&yamldoc.Document{})
	r.setModel(m)
	measured := map[string]string{} // the settings water and cast
	for _, setting := range settings {
		name, text, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, input.Errorf("%s is not a setting; write name=value, as in b_max=0.2", input.Quote(setting))
		}
		if _, isParam := input.FindParam(m.Spec(), name); !isParam && (name == "water" || name == water.Label) {
			measured[name] = text
			continue
		}
		id, p, err := r.claim(name, input.Place{})
		if err != nil {
			return nil, err
		}
		if r.sweep.Base[id], err = input.ParamValue(p, text, input.UnknownOrder); err != nil {
			return nil, input.Errorf("%v", err)
		}
	}
	if len(measured) > 0 {
		if err := r.singleWater(measured["water"], measured[water.Label]); err != nil {
			return nil, err
		}
	}
	return r.sweep, r.checkPoints(input.Place{})
}

// Describe names point i of a design by what varies in the sweep, as in "b_max=0.2 sigma=0.5".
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

// Setting writes a value as name=value.
func (s *Sweep) Setting(id schema.ParamID, v float64) string {
	p := &s.Spec().Params[id]
	if schema.IsNull(v) || math.IsInf(v, 0) { // as a derived value can be
		return fmt.Sprintf("%s=%v", p.Name, v)
	}
	return p.Name + "=" + p.Format(v)
}
