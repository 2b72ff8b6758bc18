package dataset

import (
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// Evaluator works out a formula from stored rows. It is not safe for concurrent use.
type Evaluator struct {
	sweep    *sweep.Sweep
	formula  *sweep.Formula
	statuses []schema.Status
	warned   []bool
	scalars  map[schema.OutputID][]float64 // by row

	row     []float64 // as the formula reads it
	outputs []float64 // the end of row
}

// Evaluator reads the scalar outputs that a formula uses.
func (d *Dataset) Evaluator(s *sweep.Sweep, f *sweep.Formula) (e *Evaluator, err error) {
	spec := s.Spec()
	e = &Evaluator{sweep: s, formula: f, scalars: map[schema.OutputID][]float64{}, row: make([]float64, len(spec.Params)+len(spec.Outputs))}
	e.outputs = e.row[len(spec.Params):]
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

// Reliable reports whether a row is there, is ok, and has no warning about an output of the formula.
func (e *Evaluator) Reliable(row int) bool {
	return row != Missing && e.statuses[row] == schema.OK && !e.warned[row]
}

// Warned reports whether a row has a warning about an output of the formula.
func (e *Evaluator) Warned(row int) bool { return row != Missing && e.warned[row] }

// At returns the formula's value at point i of a design, which has this row.
func (e *Evaluator) At(d sweep.Design, i, row int) float64 {
	if e.formula.UsesParams {
		e.sweep.Identify(d, i, e.row[:len(e.row)-len(e.outputs)])
	}
	for _, id := range e.formula.Outputs {
		if values := e.scalars[id]; values != nil {
			e.outputs[id] = values[row]
		}
	}
	return e.formula.Eval(e.row)
}

// With returns the value at the point of the last call of [Evaluator.At], with a value from each of
// the formula's lists.
func (e *Evaluator) With(lists []schema.OutputID, values []float64) float64 {
	for k, id := range lists {
		e.outputs[id] = values[k]
	}
	return e.formula.Eval(e.row)
}
