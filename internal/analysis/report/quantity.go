package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// quantity is a scalar output, or an expression of scalar outputs and parameters. Its value at a point is a number, or
// the index of a class among its Choices.
type quantity struct {
	*views.Output                // for an expression, its text as the name, and the kind of its values
	reads         views.Outputs  // the outputs that it depends on
	formula       *sweep.Formula // nil unless it is an expression
}

// outputQuantity returns the quantity that is just one output.
func outputQuantity(o *views.Output) *quantity { return &quantity{Output: o, reads: views.Outputs{o}} }

// formulaQuantity returns the quantity that a formula gives. A condition is a choice between false and true.
func formulaQuantity(f *sweep.Formula, declared views.Outputs) *quantity {
	if f.Bare {
		return outputQuantity(declared[f.Outputs[0]])
	}
	q := &quantity{Output: &views.Output{Output: schema.Output{Name: f.Text, Kind: schema.Float}}, formula: f}
	switch f.Kind {
	case expression.Choice:
		q.Kind, q.Choices = schema.Choice, f.Choices
	case expression.Condition:
		q.Kind, q.Choices = schema.Choice, []string{"false", "true"}
	}
	for _, id := range f.Outputs {
		q.reads = append(q.reads, declared[id])
	}
	return q
}

// parseQuantity returns the output or the expression that a text names, or an input error. The result may read lists.
func parseQuantity(spec *schema.Spec, declared views.Outputs, text string) (*quantity, error) {
	// An output may have a name that an expression would take for an operator.
	if id, ok := spec.Output(text); ok {
		return outputQuantity(declared[id]), nil
	}
	f, err := sweep.ParseFormula(spec, text)
	if err != nil {
		return nil, input.Errorf("%v", err)
	}
	return formulaQuantity(f, declared), nil
}

// isClass reports whether the quantity's values are classes, as those of a choice or a condition are.
func (q *quantity) isClass() bool { return q.Kind == schema.Choice }

// quantities is a list of quantities.
type quantities []*quantity

// with returns the list with q at its end, unless q is nil or the list has it already.
func (all quantities) with(q *quantity) quantities {
	if q == nil || slices.ContainsFunc(all, func(other *quantity) bool { return other.Name == q.Name }) {
		return all
	}
	return append(slices.Clip(all), q)
}

// numeric returns the quantities whose values are numbers.
func (all quantities) numeric() quantities {
	return slices.DeleteFunc(slices.Clone(all), (*quantity).isClass)
}

// reads returns the outputs that the quantities depend on.
func (all quantities) reads() (outputs views.Outputs) {
	for _, q := range all {
		outputs = append(outputs, q.reads...)
	}
	return outputs
}

// values returns a quantity at every entry, with NaN where it has no finite value. The table must hold the columns that
// the quantity reads.
func (s *pointTable) values(q *quantity) []float64 {
	if q.formula == nil {
		return s.scalars(q.Output)
	}
	columns := make([][]float64, len(q.reads))
	for k, o := range q.reads {
		columns[k] = s.scalars(o)
	}
	spec := s.sweep.Spec()
	values, variables := make([]float64, len(s.rows)), make([]float64, len(spec.Params)+len(spec.Outputs))
	for i := range values {
		if values[i] = math.NaN(); !s.hasRow(i) {
			continue
		}
		if q.formula.UsesParams {
			s.sweep.Identify(s.design, i, variables[:len(spec.Params)]) // this resolves the point's parameters
		}
		for k, id := range q.formula.Outputs {
			variables[len(spec.Params)+int(id)] = columns[k][i]
		}
		if v := q.formula.Eval(variables); !math.IsInf(v, 0) {
			values[i] = v
		}
	}
	return values
}

// scalars is like [pointTable.numbers], but gives a choice as its index among the output's choices.
func (s *pointTable) scalars(o *views.Output) []float64 {
	values := s.numbers(o.Name)
	if c := s.table.Column(o.Name); c != nil && o.Kind == schema.Choice {
		for i, row := range s.rows {
			if s.hasRow(i) {
				values[i] = rows.ScalarAt(c, o.Choices, row)
			}
		}
	}
	return values
}

// format returns a value of the quantity as text, with its unit.
func (q *quantity) format(v float64) string {
	switch {
	case math.IsNaN(v):
		return "undefined"
	case q.isClass():
		return q.Choices[int(v)]
	case q.Kind == schema.Int:
		return schema.Format(schema.Int, nil, v)
	}
	return formatQuantity(v, q.Unit)
}
