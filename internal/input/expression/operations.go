package expression

import (
	"cmp"
	"math"

	"github.com/dielsweep/dielsweep/internal/portable"
)

// People write decimals, which binary arithmetic represents only approximately. Without these tolerances, 0.1 + 0.2 >
// 0.3 would be true, 1 − 0.9 − 0.1 would be negative, and floor(0.3 / 0.1) would be 2.
const (
	// equalityTolerance is the relative difference below which two values are equal. It allows for the values of a
	// range being rounded to 12 digits.
	equalityTolerance = 1e-11
	// cancellationTolerance is the size of a sum, relative to its terms, below which the sum is taken to be 0.
	cancellationTolerance = 1e-14
)

func nearlyEqual(a, b float64) bool {
	return a == b || math.Abs(a-b) < equalityTolerance*min(math.Abs(a), math.Abs(b))
}

// add returns a + b, or exactly 0 if the two cancel except for rounding error.
func add(a, b float64) float64 {
	if math.Abs(a+b) < cancellationTolerance*math.Abs(a) {
		return 0
	}
	return a + b
}

// snapToInteger wraps a rounding function so that it treats a nearly whole number as whole.
func snapToInteger(round func(float64) float64) func(float64) float64 {
	return func(v float64) float64 {
		if whole := math.Round(v); nearlyEqual(v, whole) {
			return whole
		}
		return round(v)
	}
}

var floor = snapToInteger(math.Floor)

// remainder returns a modulo b. The result has the sign of b, as in R and Python. The conversion to float64 prevents a
// fused multiply-add, which only some processors would use.
func remainder(a, b float64) float64 { return add(a, -float64(b*floor(a/b))) }

// functions holds the functions of one argument.
var functions = map[string]func(float64) float64{
	"log": portable.Log, "log10": portable.Log10, "exp": portable.Exp, "sqrt": math.Sqrt, "abs": math.Abs,
	"round": math.Round, "floor": floor, "ceil": snapToInteger(math.Ceil), "tanh": portable.Tanh,
}

// variadicFunctions holds the functions of two or more arguments, which are applied to them in pairs from the left.
var variadicFunctions = map[string]func(a, b float64) float64{
	"min": func(a, b float64) float64 { return min(a, b) },
	"max": func(a, b float64) float64 { return max(a, b) },
}

// arithmetic and logic hold the operation that each operator stands for.
var (
	arithmetic = map[string]Op{"+": "+", "-": "-", "*": "*", "/": "/", "%": "%", "^": "^", "**": "^"}
	logic      = map[string]Op{"and": "and", "&&": "and", "or": "or", "||": "or"}
)

// operators holds the arithmetic and logical operations.
var operators = map[Op]func(a, b float64) float64{
	"+": add,
	"-": func(a, b float64) float64 { return add(a, -b) },
	"*": func(a, b float64) float64 { return a * b },
	"/": func(a, b float64) float64 { return a / b },
	"%": remainder, "^": portable.Pow, "and": and, "or": or,
}

// comparisons holds the test that each operator makes on the result of [cmp.Compare].
var comparisons = map[string]func(order int) bool{
	"<":  func(order int) bool { return order < 0 },
	"<=": func(order int) bool { return order <= 0 },
	">":  func(order int) bool { return order > 0 },
	">=": func(order int) bool { return order >= 0 },
	"==": func(order int) bool { return order == 0 },
	"!=": func(order int) bool { return order != 0 },
}

// comparison returns a function that compares two values, and is undefined if either is. Unless exact is set, nearly
// equal values count as equal.
func comparison(holds func(order int) bool, exact bool) func(a, b float64) float64 {
	return func(a, b float64) float64 {
		switch {
		case math.IsNaN(a) || math.IsNaN(b):
			return math.NaN()
		case !exact && nearlyEqual(a, b):
			return fromBool(holds(0))
		}
		return fromBool(holds(cmp.Compare(a, b)))
	}
}

func fromBool(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// and is false if either operand is false, even if the other is undefined.
func and(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// or is true if either operand is true, even if the other is undefined.
func or(a, b float64) float64 { return 1 - and(1-a, 1-b) }
