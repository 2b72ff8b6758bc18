package formula

import (
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/internal/numeric"
)

// Machine holds the lists on which a [Program] works. A list has a value for each patch: first the layers at night,
// and then the same layers by day. The zero value is ready for [Machine.Reset]. It is not safe for concurrent use.
type Machine struct {
	program *Program
	layers  int
	memory  []float64
}

// Reset prepares to run a program on the given number of layers. All lists are then arbitrary.
func (m *Machine) Reset(p *Program, layers int) {
	size := p.registers * 2 * layers
	m.program, m.layers, m.memory = p, layers, numeric.Resized(m.memory, size)
}

// List returns the list of an input, for the caller to fill, or that of a result. It returns nil for an input that
// the program does not use.
func (m *Machine) List(v Value) []float64 {
	if register := m.program.register[v]; register != noRegister {
		return m.register(register)
	}
	return nil
}

// Fill sets an input to x in every patch.
func (m *Machine) Fill(v Value, x float64) { fill(m.List(v), x) }

func (m *Machine) register(r int32) []float64 {
	patches := 2 * m.layers
	return m.memory[int(r)*patches:][:patches:patches]
}

// RunStatic computes the static values of all stages. Each is computed only in the patches where it can differ.
func (m *Machine) RunStatic() {
	for i := range m.program.static {
		in := &m.program.static[i]
		switch result := m.register(in.result); in.varies {
		case 0:
			m.execute(in, result[:1])
			fill(result, result[0])
		case ByLayer:
			m.execute(in, result[:m.layers])
			copy(result[m.layers:], result)
		default:
			m.execute(in, result)
		}
	}
}

// Run computes the results of a stage. The static values must be up to date.
func (m *Machine) Run(stage int) {
	instructions := m.program.stages[stage]
	for i := range instructions {
		m.execute(&instructions[i], m.register(instructions[i].result))
	}
}

// execute runs an instruction for the first len(result) patches.
func (m *Machine) execute(in *instruction, result []float64) {
	a, b := m.register(in.operands[0])[:len(result)], m.register(in.operands[1])[:len(result)]
	switch in.opcode {
	case opConstant:
		fill(result, in.constant)
	case opAdd:
		for i := range result {
			result[i] = a[i] + b[i]
		}
	case opSubtract:
		for i := range result {
			result[i] = a[i] - b[i]
		}
	case opMultiply:
		for i := range result {
			result[i] = a[i] * b[i]
		}
	case opDivide:
		for i := range result {
			result[i] = a[i] / b[i]
		}
	case opUnary:
		for i := range result {
			result[i] = in.unary(a[i])
		}
	case opBinary:
		for i := range result {
			result[i] = in.binary(a[i], b[i])
		}
	case opChoose:
		for i, c := range m.register(in.operands[2])[:len(result)] {
			result[i] = expression.Choose(a[i], b[i], c)
		}
	}
}

func fill(list []float64, x float64) {
	for i := range list {
		list[i] = x
	}
}
