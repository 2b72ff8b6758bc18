package sweep

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/schema"
)

// typeOf returns the type that a parameter or an output has in an expression.
func typeOf(kind schema.Kind, choices []string) expression.Type {
	switch kind {
	case schema.Date:
		return expression.Type{Kind: expression.Date}
	case schema.Choice:
		return expression.Type{Kind: expression.Choice, Choices: choices}
	}
	return expression.Type{Kind: expression.Number}
}

// paramScope is the [expression.Scope] for an expression over a [schema.Point], in which a parameter's slot is its ID.
func (s *Sweep) paramScope(name string) (int, expression.Type, error) {
	spec := s.Spec()
	if id, ok := input.FindParam(spec, name); ok {
		return int(id), typeOf(spec.Params[id].Kind, spec.Params[id].Choices), nil
	}
	problem := unknownParam(spec, name)
	hasName := func(label string) bool { return input.Fold(label) == input.Fold(name) }
	if _, isOutput := spec.Output(name); isOutput {
		problem = name + " is an output, which is not known until the point is solved; use parameters"
	} else if slices.ContainsFunc(s.Cases.Labels, hasName) {
		problem = name + " is a label, and an expression can use only parameters; " +
			"to leave a case out, put # before its row"
	}
	return 0, expression.Type{}, errors.New(problem)
}

// Formula is an expression over a solved point. It is evaluated on a slice that holds the resolved point followed by
// the outputs.
type Formula struct {
	*expression.Expr
	Outputs    []schema.OutputID // the outputs that it reads; there is at least one
	UsesParams bool              // whether it reads any parameter
}

// ParseFormula compiles an expression of a model's outputs and parameters. It must use at least one output.
func ParseFormula(spec *schema.Spec, text string) (*Formula, error) {
	e, err := expression.Compile(text, func(name string) (int, expression.Type, error) {
		return findColumn(spec, name)
	}, nil)
	if err != nil {
		return nil, err
	}
	f := &Formula{Expr: e}
	for _, slot := range e.Slots {
		if slot < len(spec.Params) {
			f.UsesParams = true
		} else {
			f.Outputs = append(f.Outputs, schema.OutputID(slot-len(spec.Params)))
		}
	}
	if f.Outputs == nil {
		return nil, fmt.Errorf("%s uses no output of model %s; `coordinator models` with its name or file lists them",
			input.Quote(e.Text), spec.Name)
	}
	if e.Bare {
		e.Text = spec.Outputs[f.Outputs[0]].Name
	}
	return f, nil
}

// findColumn is the [expression.Scope] of a [Formula].
func findColumn(spec *schema.Spec, name string) (int, expression.Type, error) {
	if id, ok := spec.Output(name); ok {
		return len(spec.Params) + int(id), typeOf(spec.Outputs[id].Kind, spec.Outputs[id].Choices), nil
	}
	if id, ok := input.FindParam(spec, name); ok {
		return int(id), typeOf(spec.Params[id].Kind, spec.Params[id].Choices), nil
	}
	names := make([]string, len(spec.Outputs))
	for i := range spec.Outputs {
		names[i] = spec.Outputs[i].Name
	}
	return 0, expression.Type{}, fmt.Errorf("model %s has no output %s; %s",
		spec.Name, input.Quote(name), input.Suggest(name, names))
}

// OutputNames returns the names of the outputs that the formula reads.
func (f *Formula) OutputNames(spec *schema.Spec) []string {
	names := make([]string, len(f.Outputs))
	for i, id := range f.Outputs {
		names[i] = spec.Outputs[id].Name
	}
	return names
}
