package formula

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/input/expression"
)

// opcode says how a [Machine] runs an instruction. The four arithmetic operations have loops of their own, and any
// other calls a function for each patch.
type opcode uint8

const (
	opConstant opcode = iota
	opAdd
	opSubtract
	opMultiply
	opDivide
	opUnary
	opBinary
	opChoose
)

// instruction computes one value. Its result and its operands are registers, each of which holds a list.
type instruction struct {
	opcode
	result   int32
	operands [3]int32
	varies   Varies
	constant float64
	unary    func(float64) float64
	binary   func(a, b float64) float64
}

// Program computes groups of values, called stages. The stages share their inputs and their static values. It is safe
// for concurrent use.
type Program struct {
	static    []instruction
	stages    [][]instruction
	register  []int32 // of each value; see [Machine.List]
	registers int
}

// noRegister is the register of a value that the program does not compute.
const noRegister = -1

// Compile returns a program with one stage for each list of results.
func (g *Graph) Compile(stages ...[]Value) *Program {
	c := compiler{graph: g, Program: &Program{register: make([]int32, len(g.nodes))}, kept: make([]bool, len(g.nodes))}
	for v := range c.register {
		c.register[v] = noRegister
	}
	for _, results := range stages {
		for _, v := range results {
			c.kept[v] = true
		}
	}
	for _, results := range stages {
		c.addStage(results)
	}
	return c.Program
}

// compiler builds a program. Inputs, static values and results keep their registers. The register of any other value
// is used again after that value's last use, which keeps the lists of a large game in the cache.
type compiler struct {
	*Program
	graph *Graph
	kept  []bool
	free  []int32
}

func (c *compiler) addStage(results []Value) {
	needed := c.graph.Needs(results)
	lastUse := make([]Value, len(needed))
	for v, n := range c.graph.nodes {
		if needed[v] {
			for _, operand := range n.arguments() {
				lastUse[operand] = Value(v)
			}
		}
	}
	var stage []instruction
	for v, n := range c.graph.nodes {
		if !needed[v] {
			continue
		}
		isInput, isStatic := n.op == expression.OpName, n.varies&BySpecies == 0
		c.kept[v] = c.kept[v] || isInput || isStatic
		isNew := c.register[v] == noRegister || !c.kept[v]
		if isNew {
			c.register[v] = c.allocate(c.kept[v])
		}
		switch {
		case isInput:
		case !isStatic:
			stage = append(stage, c.instruction(Value(v)))
		case isNew:
			c.static = append(c.static, c.instruction(Value(v)))
		}
		for _, operand := range n.arguments() {
			if !c.kept[operand] && lastUse[operand] == Value(v) {
				c.free, lastUse[operand] = append(c.free, c.register[operand]), Zero
			}
		}
	}
	c.stages = append(c.stages, stage)
}

func (c *compiler) allocate(kept bool) int32 {
	if last := len(c.free) - 1; !kept && last >= 0 {
		register := c.free[last]
		c.free = c.free[:last]
		return register
	}
	c.registers++
	return int32(c.registers - 1)
}

func (c *compiler) instruction(v Value) instruction {
	n := &c.graph.nodes[v]
	in := instruction{result: c.register[v], varies: n.varies}
	for i, operand := range n.arguments() {
		in.operands[i] = c.register[operand]
	}
	// The language rounds a sum to 0 if it nearly cancels, as in 1 − 0.9 − 0.1. That is kept for static values. In the
	// others it would cost time and put a jump into the rates.
	plainSums := n.varies&BySpecies != 0
	switch {
	case n.op == expression.OpConstant:
		in.opcode, in.constant = opConstant, math.Float64frombits(n.bits)
	case n.op == expression.OpChoose:
		in.opcode = opChoose
	case n.op == "+" && plainSums:
		in.opcode = opAdd
	case n.op == "-" && plainSums:
		in.opcode = opSubtract
	case n.op == "*":
		in.opcode = opMultiply
	case n.op == "/":
		in.opcode = opDivide
	case n.arity == 1:
		in.opcode, in.unary = opUnary, n.op.Unary()
	default:
		in.opcode, in.binary = opBinary, n.op.Binary()
	}
	return in
}
