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
func (d *Dataset) Evaluator(s *sweep.Sweep, f *sweep.Formula) (m *Evaluator, err error) {
	spec := s.Spec()
	m = &Evaluator{sweep: s, formula: f, scalars: map[schema.OutputID][]float64{}, row: make([]float64, len(spec.Params)+len(spec.Outputs))}
	m.outputs = m.row[len(spec.Params):]
	if m.statuses, err = d.Statuses(); err != nil {
		return nil, err
	}
	if m.warned, err = d.Warned(f.OutputNames(spec)...); err != nil {
		return nil, err
	}
	for _, id := range f.Outputs {
		if spec.Outputs[id].Kind.IsList() {
			continue
		}
		if m.scalars[id], err = d.Values(&spec.Outputs[id]); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// Reliable reports whether a row is there, is ok, and has no warning about an output of the formula.
func (m *Evaluator) Reliable(row int) bool {
	return row != Missing && m.statuses[row] == schema.OK && !m.warned[row]
}

// Warned reports whether a row has a warning about an output of the formula.
func (m *Evaluator) Warned(row int) bool { return row != Missing && m.warned[row] }

// At returns the formula's value at point i of a design, which has this row.
func (m *Evaluator) At(d sweep.Design, i, row int) float64 {
	if m.formula.UsesParams {
		m.sweep.Identify(d, i, m.row[:len(m.row)-len(m.outputs)])
	}
	for _, id := range m.formula.Outputs {
		if values := m.scalars[id]; values != nil {
			m.outputs[id] = values[row]
		}
	}
	return m.formula.Eval(m.row)
}

// With returns the value at the point of the last call of [Evaluator.At], with a value from each of
// the formula's lists.
func (m *Evaluator) With(lists []schema.OutputID, values []float64) float64 {
	for k, id := range lists {
		m.outputs[id] = values[k]
	}
	return m.formula.Eval(m.row)
}
