package formula

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/input/expression"
)

// Derivative returns the derivative of v with respect to an input that varies [BySpecies]. It is [Zero] if v does not
// depend on that input. At a kink it is the derivative on one side, and at a jump it is 0.
func (g *Graph) Derivative(v, input Value) Value {
	switch {
	case v == input:
		return One
	case g.nodes[v].varies&BySpecies == 0:
		return Zero
	}
	d, ok := g.derivatives[[2]Value{v, input}]
	if !ok {
		d = g.chainRule(v, input)
		g.derivatives[[2]Value{v, input}] = d
	}
	return d
}

func (g *Graph) chainRule(v, input Value) Value {
	n := g.nodes[v]
	a, b := n.operands[0], n.operands[1] // an operand that is not used is Zero
	da, db := g.Derivative(a, input), g.Derivative(b, input)
	if n.op == expression.OpChoose {
		return g.choose(a, db, g.Derivative(n.operands[2], input))
	}
	if da == Zero && db == Zero {
		return Zero
	}
	atMost := expression.Comparison("<=", true)
	switch n.op {
	case "+":
		return g.plus(da, db)
	case "-":
		return g.minus(da, db)
	case expression.OpNegate:
		return g.minus(Zero, da)
	case "*":
		return g.plus(g.times(da, b), g.times(a, db))
	case "/":
		return g.Apply("/", g.minus(da, g.times(v, db)), b)
	case "%":
		return g.minus(da, g.times(g.Apply("floor", g.Apply("/", a, b)), db))
	case "^":
		byBase := g.times(b, g.Apply("^", a, g.minus(b, One)))
		return g.plus(g.times(byBase, da), g.times(g.times(v, g.Apply("log", a)), db))
	case "exp":
		return g.times(v, da)
	case "log":
		return g.Apply("/", da, a)
	case "log10":
		return g.Apply("/", da, g.times(g.Constant(math.Ln10), a))
	case "sqrt":
		return g.Apply("/", da, g.plus(v, v))
	case "tanh":
		return g.times(g.minus(One, g.times(v, v)), da)
	case "abs":
		return g.choose(g.Apply(atMost, Zero, a), da, g.minus(Zero, da))
	case "min":
		return g.choose(g.Apply(atMost, a, b), da, db)
	case "max":
		return g.choose(g.Apply(atMost, b, a), da, db)
	}
	return Zero // rounding, comparisons and logic are constant between their jumps
}

// The methods below are [Graph.Apply], but leave out what a 0 or a 1 makes needless. They are not used for the
// formulas themselves, in which 0 times NaN must stay NaN.

func (g *Graph) plus(a, b Value) Value {
	switch {
	case a == Zero:
		return b
	case b == Zero:
		return a
	}
	return g.Apply("+", a, b)
}

func (g *Graph) minus(a, b Value) Value {
	switch {
	case b == Zero:
		return a
	case a == Zero:
		return g.Apply(expression.OpNegate, b)
	}
	return g.Apply("-", a, b)
}

func (g *Graph) times(a, b Value) Value {
	switch {
	case a == Zero || b == Zero:
		return Zero
	case a == One:
		return b
	case b == One:
		return a
	}
	return g.Apply("*", a, b)
}

func (g *Graph) choose(condition, a, b Value) Value {
	if a == b {
		return a
	}
	return g.Apply(expression.OpChoose, condition, a, b)
}
