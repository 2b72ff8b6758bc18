package input

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/schema"
)

// FindParam finds a parameter by its name or its symbol, in any letter case.
func FindParam(spec *schema.Spec, name string) (schema.ParamID, bool) {
	name = Fold(name)
	if id, ok := spec.Param(name); ok {
		return id, true
	}
	i := slices.IndexFunc(spec.Params, func(p schema.Param) bool {
		return slices.ContainsFunc(p.Symbols, func(symbol string) bool { return Fold(symbol) == name })
	})
	return schema.ParamID(i), i >= 0
}

// FindOutput finds an output by name. If there is none, or if it is not of one of the given kinds, the error is at
// the given place and lists the outputs that would do.
func FindOutput(spec *schema.Spec, name string, place Place, kinds ...schema.Kind) (schema.OutputID, error) {
	var names []string
	for _, o := range spec.Outputs {
		if slices.Contains(kinds, o.Kind) {
			names = append(names, o.Name)
		}
	}
	id, ok := spec.Output(Trim(name))
	switch {
	case !ok:
		return 0, place.Errorf("model %s has no output %s; %s", spec.Name, Quote(name), Suggest(name, names))
	case !slices.Contains(kinds, spec.Outputs[id].Kind):
		return 0, place.Errorf("output %s is a %s, but a %s is needed here; choose from %s",
			spec.Outputs[id].Name, spec.Outputs[id].Kind, kinds[0], strings.Join(names, ", "))
	}
	return id, nil
}

// SyntaxError reports that the text given for a parameter cannot be read as a number or a date.
type SyntaxError struct {
	Param string // the parameter's name
	Err   error  // from [Number] or [Date]
}

func (e *SyntaxError) Error() string { return e.Param + ": " + e.Err.Error() }

func (e *SyntaxError) Unwrap() error { return e.Err }

// BooleanAdvice follows the complaint that a boolean was given for a number.
const BooleanAdvice = "for a boolean, a model file must declare `choices: [false, true]`"

// IsBoolean reports whether text is true or false, in any letter case.
func IsBoolean(text string) bool {
	return strings.EqualFold(text, "true") || strings.EqualFold(text, "false")
}

// ParamValue reads a parameter's value as a user typed it, and checks it against the parameter's range.
// A malformed number or date gives a [SyntaxError].
func ParamValue(p *schema.Param, text string, order DateOrder) (v float64, err error) {
	switch p.Kind {
	case schema.Choice:
		if v, err = p.Parse(Trim(text)); err != nil {
			err = fmt.Errorf("%s cannot be %s; %s", p.Name, Quote(text), Suggest(text, p.Choices))
		}
		return v, err
	case schema.Date:
		v, err = Date(text, order)
	default:
		if v, err = Number(text); IsBoolean(text) {
			err = fmt.Errorf("%s is not a number; %s", Quote(text), BooleanAdvice)
		}
	}
	if err != nil {
		return 0, &SyntaxError{Param: p.Name, Err: err}
	}
	return v, p.Check(v)
}

// CheckGiven returns an error if one of the required parameters, which have no default, is null at p.
func CheckGiven(spec *schema.Spec, p schema.Point, required []schema.ParamID) error {
	for _, id := range required {
		if schema.IsNull(p[id]) {
			return fmt.Errorf("%s has no default; give it a value, or a `default` in the model file", spec.Params[id].Name)
		}
	}
	return nil
}
