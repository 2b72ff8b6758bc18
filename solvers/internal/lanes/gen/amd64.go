package main

import (
	"fmt"
	"math"
)

// amd64 writes AVX2 or AVX-512. DI points to the head and SI to the present layer, and CX counts
// down from DX. AVX2 keeps Y15 for masks.
type amd64 struct {
	*file
	name  string
	lanes int
}

func (b amd64) wide() bool      { return b.lanes == 8 }
func (amd64) readsMemory() bool { return true }

func (b amd64) registers() int {
	if b.wide() {
		return 32
	}
	return 15
}

func (b amd64) vector(register int) string {
	if b.wide() {
		return fmt.Sprint("Z", register)
	}
	return fmt.Sprint("Y", register)
}

func (b amd64) address(p place) string {
	base := "DI"
	if p.inLayer {
		base = "SI"
	}
	return fmt.Sprintf("%d(%s)", 8*b.lanes*b.offset(p), base)
}

func (b amd64) begin(k *kernel) {
	b.kernel = k
	b.line("\nTEXT ·%s%s(SB), NOSPLIT, $0-56", k.name, b.name)
	b.line("\tMOVQ head_base+0(FP), DI\n\tMOVQ layers_base+24(FP), SI\n\tMOVQ links+48(FP), DX")
}

func (b amd64) end() { b.line("\tVZEROUPPER\n\tRET") }

func (b amd64) loop(r repeat, body func()) {
	label, stride := b.label(), 8*b.lanes*int(b.kernel.layerSize)
	b.line("\tMOVQ DX, CX\n\n%s:", label)
	if r == upwards {
		b.line("\tSUBQ $%d, SI", stride)
	}
	body()
	if r == downwards {
		b.line("\tADDQ $%d, SI", stride)
	}
	b.line("\tDECQ CX\n\tJNZ %s\n", label)
}

func (b amd64) load(register int, from place) {
	b.line("\tVMOVUPD %s, %s", b.address(from), b.vector(register))
}

func (b amd64) store(to place, register int) {
	b.line("\tVMOVUPD %s, %s", b.vector(register), b.address(to))
}

func (b amd64) move(to, from int) { b.line("\tVMOVAPD %s, %s", b.vector(from), b.vector(to)) }

func (b amd64) prefetch(p place) {
	const cacheLine = 8 // numbers
	if int(p.field)*b.lanes%cacheLine == 0 {
		b.line("\tPREFETCHT0 %s", b.address(p))
	}
}

func (b amd64) constant(register int, value float64) {
	b.line("\tMOVQ $%#x, AX // %g", math.Float64bits(value), value)
	b.line("\tVMOVQ AX, X%d\n\tVBROADCASTSD X%[1]d, %s", register, b.vector(register))
}

var amd64Names = map[operation]string{
	opAdd: "VADDPD", opSub: "VSUBPD", opMul: "VMULPD", opDiv: "VDIVPD", opMax: "VMAXPD", opMin: "VMINPD",
}

// compute lists the sources backwards, as Go's assembler wants them.
func (b amd64) compute(op operation, destination int, sources []operand) {
	var s []string
	for _, source := range sources {
		if source.inMemory {
			s = append(s, b.address(source.place))
		} else {
			s = append(s, b.vector(source.register))
		}
	}
	if op != opChoose {
		b.line("\t%s %s, %s, %s", amd64Names[op], s[1], s[0], b.vector(destination))
		return
	}
	const greater = 0x1e
	if b.wide() {
		b.line("\tVCMPPD $%#x, %s, %s, K1", greater, s[1], s[0])
		b.line("\tVBLENDMPD %s, %s, K1, %s", s[2], s[3], b.vector(destination))
		return
	}
	mask := b.vector(b.registers())
	b.line("\tVCMPPD $%#x, %s, %s, %s", greater, s[1], s[0], mask)
	b.line("\tVBLENDVPD %s, %s, %s, %s", mask, s[2], s[3], b.vector(destination))
}
