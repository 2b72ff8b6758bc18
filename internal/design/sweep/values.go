package sweep

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// FindModel finds a model by name, or explains what there is.
func FindModel(models solvers.Registry, name string, place input.Place) (solvers.Model, error) {
	m, ok := models.Find(input.Trim(name))
	if !ok {
		return nil, place.Errorf("unknown model %s; %s", input.Quote(name), input.Suggest(name, models.Names()))
	}
	return m, nil
}

// FindParam finds a parameter by its name or its symbol, in any letter case.
func FindParam(spec *schema.Spec, name string) (schema.ParamID, bool) {
	name = input.Fold(name)
	if id, ok := spec.Param(name); ok {
		return id, true
	}
	i := slices.IndexFunc(spec.Params, func(p schema.Param) bool {
		return slices.ContainsFunc(p.Symbols, func(symbol string) bool { return input.Fold(symbol) == name })
	})
	return schema.ParamID(i), i >= 0
}

func unknownParam(spec *schema.Spec, name string) string {
	names := make([]string, len(spec.Params))
	for i := range spec.Params {
		names[i] = spec.Params[i].Name
	}
	return fmt.Sprintf("model %s has no parameter %s; %s", spec.Name, input.Quote(name), input.Suggest(name, names))
}

// FindOutput finds an output of one of the given kinds.
func FindOutput(spec *schema.Spec, name string, place input.Place, kinds ...schema.Kind) (schema.OutputID, error) {
	var names []string
	for _, o := range spec.Outputs {
		if slices.Contains(kinds, o.Kind) {
			names = append(names, o.Name)
		}
	}
	id, ok := spec.Output(input.Trim(name))
	switch {
	case !ok:
		return 0, place.Errorf("model %s has no output %s; %s", spec.Name, input.Quote(name), input.Suggest(name, names))
	case !slices.Contains(kinds, spec.Outputs[id].Kind):
		return 0, place.Errorf("output %s is a %s, but a %s is needed here; choose from %s",
			spec.Outputs[id].Name, spec.Outputs[id].Kind, kinds[0], strings.Join(names, ", "))
	}
	return id, nil
}

// ParseValue reads and checks a parameter's value as a user typed it.
func ParseValue(p *schema.Param, text string) (float64, error) {
	return parseValue(p, text, input.UnknownOrder)
}

func parseValue(p *schema.Param, text string, order input.DateOrder) (v float64, err error) {
	switch p.Kind {
	case schema.Choice:
		if v, err = p.Parse(input.Trim(text)); err != nil {
			err = fmt.Errorf("%s cannot be %s; %s", p.Name, input.Quote(text), input.Suggest(text, p.Choices))
		}
		return v, err
	case schema.Date:
		v, err = input.Date(text, order)
	default:
		v, err = input.Number(text)
	}
	if err != nil {
		return 0, fmt.Errorf("%s: %w", p.Name, err)
	}
	return v, p.Check(v)
}

func alsoAt(place input.Place) string {
	if place.File == "" {
		return ""
	}
	return fmt.Sprintf(" (see also %s:%d)", place.File, place.Line)
}

// Single returns the sweep of one point, from settings of the form name=value.
func Single(m solvers.Model, settings []string) (*Sweep, error) {
	r := newReader("", m)
	measured := map[string]string{} // the settings water and cast
	for _, setting := range settings {
		name, text, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, input.Errorf("%s is not a setting; write name=value, as in b_max=0.2", input.Quote(setting))
		}
		if _, isParam := FindParam(m.Spec(), name); !isParam && (name == "water" || name == water.Label) {
			measured[name] = text
			continue
		}
		id, p, err := r.claim(name, input.Place{})
		if err != nil {
			return nil, err
		}
		if r.sweep.Base[id], err = ParseValue(p, text); err != nil {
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
