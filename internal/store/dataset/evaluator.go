package dataset

import (
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// Evaluator evaluates a formula of parameters and outputs on stored rows. It is not safe for concurrent use.
type Evaluator struct {
	sweep    *sweep.Sweep
	formula  *sweep.Formula
	statuses []schema.Status               // by row
	warned   []bool                        // by row: whether its warning names an output of the formula
	scalars  map[schema.OutputID][]float64 // the formula's scalar outputs, each by row

	variables []float64 // the argument of the formula: every parameter, and then every output
	outputs   []float64 // the part of variables that holds the outputs
}

// Evaluator returns an evaluator for f. It reads the scalar outputs that f uses, for all rows, into memory.
func (d *Dataset) Evaluator(s *sweep.Sweep, f *sweep.Formula) (e *Evaluator, err error) {
	spec := s.Spec()
	e = &Evaluator{sweep: s, formula: f, scalars: map[schema.OutputID][]float64{}}
	e.variables = make([]float64, len(spec.Params)+len(spec.Outputs))
	e.outputs = e.variables[len(spec.Params):]
	if e.statuses, err = d.Statuses(); err != nil {
		return nil, err
	}
	if e.warned, err = d.Warned(f.OutputNames(spec)...); err != nil {
		return nil, err
	}
	for _, id := range f.Outputs {
		if spec.Outputs[id].Kind.IsList() {
			continue
		}
		if e.scalars[id], err = d.Values(&spec.Outputs[id]); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// Reliable reports whether a row is not [Missing], has the status ok, and has no warning about an output of the
// formula.
func (e *Evaluator) Reliable(row int) bool {
	return row != Missing && e.statuses[row] == schema.OK && !e.warned[row]
}

// Warned reports whether a row has a warning about an output of the formula.
func (e *Evaluator) Warned(row int) bool { return row != Missing && e.warned[row] }

// At returns the value of the formula at point i of a design. The caller gives the point's row, which must exist.
func (e *Evaluator) At(d sweep.Design, i, row int) float64 {
	if e.formula.UsesParams {
		// The ID is not needed. Identify is called because it resolves the point's parameters into the slice.
		e.sweep.Identify(d, i, e.variables[:len(e.variables)-len(e.outputs)])
	}
	for _, id := range e.formula.Outputs {
		if values := e.scalars[id]; values != nil {
			e.outputs[id] = values[row]
		}
	}
	return e.formula.Eval(e.variables)
}

// With evaluates a formula that uses list outputs, at the point of the last call to [Evaluator.At]. The output lists[k]
// stands for values[k], which is one element of that list.
func (e *Evaluator) With(lists []schema.OutputID, values []float64) float64 {
	for k, id := range lists {
		e.outputs[id] = values[k]
	}
	return e.formula.Eval(e.variables)
}
