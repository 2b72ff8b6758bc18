package main

import (
	"fmt"

	"github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"
)

// portable writes Go, with one lane. Its registers are variables, which the compiler allocates again.
type portable struct{ *file }

func (portable) registers() int    { return 32 }
func (portable) readsMemory() bool { return true }

func (b portable) address(p place) string {
	if p.inLayer {
		return fmt.Sprintf("l[%d]", b.offset(p))
	}
	return fmt.Sprintf("h[%d]", b.offset(p))
}

func (b portable) begin(k *kernel) {
	b.kernel = k
	b.line("\nfunc %sPortable(head, layers []float64, links int) {\n\tvar (", k.name)
	for register := range b.registers() {
		b.line("\t\t%-3s float64", fmt.Sprint("r", register))
	}
	b.line("\t)\n\th, l := (*[%d]float64)(head), (*[%d]float64)(layers)", layout.HeadSize, 2*k.layerSize)
}

func (b portable) end() { b.line("}") }

func (b portable) loop(r repeat, body func()) {
	size := b.kernel.layerSize
	b.line("\tfor i := range links {")
	b.indent = "\t"
	if r == upwards {
		b.line("\tl = (*[%d]float64)(layers[%d*(links-1-i):])", 2*size, size)
	}
	body()
	if r == downwards {
		b.line("\tl = (*[%d]float64)(layers[%d*(i+1):])", 2*size, size)
	}
	b.indent = ""
	b.line("\t}")
}

func (b portable) load(register int, from place) { b.line("\tr%d = %s", register, b.address(from)) }
func (b portable) store(to place, register int)  { b.line("\t%s = r%d", b.address(to), register) }
func (b portable) move(to, from int)             { b.line("\tr%d = r%d", to, from) }

func (portable) prefetch(place) {}

func (b portable) constant(register int, value float64) { b.line("\tr%d = %g", register, value) }

// The conversion keeps the compiler from fusing a product with a sum.
var portableForms = map[operation]string{
	opAdd: "%s + %s", opSub: "%s - %s", opMul: "float64(%s * %s)", opDiv: "%s / %s",
	opMax: "choose(%s, %s, %[1]s, %[2]s)", opMin: "choose(%[2]s, %[1]s, %[1]s, %[2]s)", opChoose: "choose(%s, %s, %s, %s)",
}

func (b portable) compute(op operation, destination int, sources []operand) {
	var names []any
	for _, source := range sources {
		if source.inMemory {
			names = append(names, b.address(source.place))
		} else {
			names = append(names, fmt.Sprint("r", source.register))
		}
	}
	b.line("\tr%d = %s", destination, fmt.Sprintf(portableForms[op], names...))
}
