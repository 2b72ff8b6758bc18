// Package formula differentiates the formulas of a game, and evaluates them in all patches at a time. A patch is one
// layer in one phase. Read graph.go first, then derivative.go, program.go and machine.go.
//
// All the formulas of a game go into one [Graph], in which equal subexpressions are stored once. Derivatives are
// further values of that graph. A [Program] is the list of instructions that computes some of the values, and a
// [Machine] runs it. Each instruction works on whole lists, so the cost of interpreting it is shared by all patches.
//
// A value is static if it depends on no species. Static values are computed once for each point, and the others at
// each step of a solver.
package formula

import (
	"crypto/sha256"
	"fmt"
	"math"

	"github.com/dielsweep/dielsweep/internal/input/expression"
)

// Value identifies a value of a [Graph]. Its operands come before it.
type Value int32

// Every graph has these constants.
const (
	Zero Value = iota
	One
)

// Varies is a set of things on which a value depends, besides the parameters.
type Varies uint8

// A value can vary with these.
const (
	ByLayer Varies = 1 << iota
	ByPhase
	BySpecies
)

// operation is what defines a value. Two values with equal operations are the same.
type operation struct {
	op       expression.Op
	operands [3]Value
	arity    int
	bits     uint64 // of a constant
	name     string // of an input
}

type node struct {
	operation
	varies Varies
}

func (n *node) arguments() []Value { return n.operands[:n.arity] }

// Graph holds formulas and their derivatives.
type Graph struct {
	nodes       []node
	known       map[operation]Value
	derivatives map[[2]Value]Value
}

// NewGraph returns a graph that holds only [Zero] and [One].
func NewGraph() *Graph {
	g := &Graph{known: map[operation]Value{}, derivatives: map[[2]Value]Value{}}
	g.Constant(0)
	g.Constant(1)
	return g
}

// Len returns the number of values.
func (g *Graph) Len() int { return len(g.nodes) }

func (g *Graph) intern(o operation, varies Varies) Value {
	v, ok := g.known[o]
	if !ok {
		v = Value(len(g.nodes))
		g.nodes, g.known[o] = append(g.nodes, node{o, varies}), v
	}
	return v
}

// Constant returns the value that is x everywhere.
func (g *Graph) Constant(x float64) Value {
	return g.intern(operation{op: expression.OpConstant, bits: math.Float64bits(x)}, 0)
}

// Input returns the value of that name, which the user of a [Machine] supplies.
func (g *Graph) Input(name string, varies Varies) Value {
	return g.intern(operation{op: expression.OpName, name: name}, varies)
}

// Apply returns the result of an operation.
func (g *Graph) Apply(op expression.Op, operands ...Value) Value {
	if op == "^" && operands[1] == g.Constant(2) {
		return g.Apply("*", operands[0], operands[0]) // the same result, many times faster
	}
	o := operation{op: op, arity: len(operands)}
	var varies Varies
	for i, operand := range operands {
		o.operands[i], varies = operand, varies|g.nodes[operand].varies
	}
	return g.intern(o, varies)
}

// Add returns the value of a compiled expression, whose slots must be values of g.
func (g *Graph) Add(n *expression.Node) Value {
	switch n.Op {
	case expression.OpConstant:
		return g.Constant(n.Value)
	case expression.OpName:
		return Value(n.Slot)
	}
	operands := make([]Value, len(n.Operands))
	for i, operand := range n.Operands {
		operands[i] = g.Add(operand)
	}
	return g.Apply(n.Op, operands...)
}

// Varies returns what v depends on.
func (g *Graph) Varies(v Value) Varies { return g.nodes[v].varies }

// Needs returns, for each value of the graph, whether it is needed to compute the results. The operands of the
// values in given are not counted.
func (g *Graph) Needs(results []Value, given ...Value) []bool {
	needed, isGiven := make([]bool, len(g.nodes)), make([]bool, len(g.nodes))
	for _, v := range results {
		needed[v] = true
	}
	for _, v := range given {
		isGiven[v] = true
	}
	for v := len(g.nodes) - 1; v >= 0; v-- {
		if needed[v] && !isGiven[v] {
			for _, operand := range g.nodes[v].arguments() {
				needed[operand] = true
			}
		}
	}
	return needed
}

// Hashes returns a hash of each value's operations, down to its constants and the names of its inputs. It does not
// depend on the order in which values were added. Stored rows are identified by it, so it must never change.
func (g *Graph) Hashes() [][sha256.Size]byte {
	hashes := make([][sha256.Size]byte, len(g.nodes))
	for v, n := range g.nodes {
		text := fmt.Appendf(nil, "%s %x %s ", n.op, n.bits, n.name)
		for _, operand := range n.arguments() {
			text = append(text, hashes[operand][:]...)
		}
		hashes[v] = sha256.Sum256(text)
	}
	return hashes
}
