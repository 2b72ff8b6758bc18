package expression

import (
	"math"
	"strings"
)

// Node is one operation of a compiled expression.
type Node struct {
	Op       Op
	Operands []*Node
	Value    float64 // of an [OpConstant]
	Slot     int     // of an [OpName]
}

// Op identifies an operation. It is an operator such as "+" or "and", the name of a function, the result of
// [Comparison], or one of the constants below. The digest of a game is made from these texts, so none may change.
type Op string

// These are the operations that have no name of their own in the language.
const (
	OpConstant Op = "constant"
	OpName     Op = "name"
	OpNegate   Op = "negate"
	OpNot      Op = "not"
	OpChoose   Op = "choose" // the second operand if the first holds, and otherwise the third
)

// nearly marks a comparison in which nearly equal values count as equal.
const nearly = "~"

// Comparison returns the operation for an operator such as "<=". Unless exact is set, nearly equal values count as
// equal.
func Comparison(operator string, exact bool) Op {
	if exact {
		return Op(operator)
	}
	return Op(operator + nearly)
}

// Unary returns the function of an operation that has one operand.
func (op Op) Unary() func(float64) float64 {
	switch op {
	case OpNegate:
		return func(v float64) float64 { return -v }
	case OpNot:
		return func(v float64) float64 { return 1 - v }
	}
	return functions[string(op)]
}

// Binary returns the function of an operation that has two operands.
func (op Op) Binary() func(a, b float64) float64 {
	if operator, tolerant := strings.CutSuffix(string(op), nearly); comparisons[operator] != nil {
		return comparison(comparisons[operator], !tolerant)
	}
	if f := operators[op]; f != nil {
		return f
	}
	return variadicFunctions[string(op)]
}

// Choose is the function of [OpChoose]. Its result is undefined if the condition is.
func Choose(condition, a, b float64) float64 {
	switch condition {
	case 1:
		return a
	case 0:
		return b
	}
	return math.NaN()
}

// evaluator computes the value of an expression, or of a part of one, for a row.
type evaluator func(row []float64) float64

func (n *Node) evaluator() evaluator {
	var operands [3]evaluator
	for i, operand := range n.Operands {
		operands[i] = operand.evaluator()
	}
	switch a, b, c := operands[0], operands[1], operands[2]; {
	case n.Op == OpConstant:
		return func([]float64) float64 { return n.Value }
	case n.Op == OpName:
		return func(row []float64) float64 { return row[n.Slot] }
	case n.Op == OpChoose:
		return func(row []float64) float64 { return Choose(a(row), b(row), c(row)) }
	case b == nil:
		f := n.Op.Unary()
		return func(row []float64) float64 { return f(a(row)) }
	default:
		f := n.Op.Binary()
		return func(row []float64) float64 { return f(a(row), b(row)) }
	}
}
