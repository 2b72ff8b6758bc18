package models

import (
	"context"
	"math"
	"strconv"

	"github.com/dielsweep/dielsweep/schema"
)

// function is a model that computes one output, y, from the parameters x1, x2 and so on. The formulas are standard
// test functions of sensitivity analysis, whose indices are known analytically.
type function struct {
	spec schema.Spec
	f    func(x schema.Point) float64
}

func newFunction(name string, inputs int, f func(schema.Point) float64) *function {
	m := &function{spec: schema.Spec{Name: name, Title: "a test function", Version: 1}, f: f}
	for i := range inputs {
		m.spec.AddParam(schema.Param{Name: "x" + strconv.Itoa(i+1), Range: schema.Between(-10, 10)})
	}
	m.spec.AddOutput(schema.Output{Name: "y"})
	return m
}

// ishigami returns Ishigami and Homma's function with a = 7 and b = 0.1. Its inputs are meant to lie from −π to π.
func ishigami() *function {
	return newFunction("ishigami", 3, func(x schema.Point) float64 {
		return math.Sin(x[0])*(1+0.1*math.Pow(x[2], 4)) + 7*math.Pow(math.Sin(x[1]), 2)
	})
}

// sobolG returns Sobol's G function. Its inputs are meant to lie from 0 to 1.
func sobolG() *function {
	return newFunction("sobol_g", 8, func(x schema.Point) float64 {
		product := 1.0
		for i, a := range []float64{0, 1, 4.5, 9, 99, 99, 99, 99} {
			product *= (math.Abs(4*x[i]-2) + a) / (1 + a)
		}
		return product
	})
}

func (m *function) Spec() *schema.Spec                           { return &m.spec }
func (m *function) Resolve(schema.Point) error                   { return nil }
func (m *function) Cost(schema.Point, schema.Groups) schema.Cost { return schema.Cost{} }

func (m *function) NewSolver() schema.SolveFunc {
	return func(_ context.Context, p schema.Point, r *schema.Result) error {
		r.Scalars[0] = m.f(p)
		r.Certify("", 0, 0)
		return nil
	}
}
