package main

import (
	"fmt"
	"math"
)

// arm64 writes NEON, with two lanes. R0 points to the head and R1 to the present layer, and R3
// counts down from R2.
type arm64 struct{ *file }

const (
	neonBytes = 16
	neonMask  = 31 // the vector register that is kept for masks
)

func (arm64) registers() int    { return neonMask }
func (arm64) readsMemory() bool { return false }

func (b arm64) address(p place) string {
	base := "R0"
	if p.inLayer {
		base = "R1"
	}
	return fmt.Sprintf("%d(%s)", neonBytes*b.offset(p), base)
}

func (b arm64) begin(k *kernel) {
	b.kernel = k
	b.line("\nTEXT ·%sNEON(SB), NOSPLIT, $0-56", k.name)
	b.line("\tMOVD head_base+0(FP), R0\n\tMOVD layers_base+24(FP), R1\n\tMOVD links+48(FP), R2")
}

func (b arm64) end() { b.line("\tRET") }

func (b arm64) loop(r repeat, body func()) {
	label, stride := b.label(), neonBytes*int(b.kernel.layerSize)
	b.line("\tMOVD R2, R3\n\n%s:", label)
	if r == upwards {
		b.line("\tSUB $%d, R1", stride)
	}
	body()
	if r == downwards {
		b.line("\tADD $%d, R1", stride)
	}
	b.line("\tSUB $1, R3\n\tCBNZ R3, %s\n", label)
}

func (b arm64) load(register int, from place) { b.line("\tFMOVQ %s, F%d", b.address(from), register) }
func (b arm64) store(to place, register int)  { b.line("\tFMOVQ F%d, %s", register, b.address(to)) }
func (b arm64) move(to, from int)             { b.line("\tVMOV V%d.B16, V%d.B16", from, to) }

// prefetch does nothing: with four fields to a cache line, a pass reads the memory almost in order.
func (arm64) prefetch(place) {}

func (b arm64) constant(register int, value float64) {
	b.line("\tMOVD $%#x, R4 // %g\n\tVDUP R4, V%d.D2", math.Float64bits(value), value, register)
}

// neonInstruction is one on three vectors of two doubles. Go's assembler does not know these, so
// they are written as numbers.
type neonInstruction struct {
	name string
	code uint32
}

var (
	neonGreater    = neonInstruction{"fcmgt", 0x6ee0e400}
	neonArithmetic = map[operation]neonInstruction{
		opAdd: {"fadd", 0x4e60d400}, opSub: {"fsub", 0x4ee0d400}, opMul: {"fmul", 0x6e60dc00}, opDiv: {"fdiv", 0x6e60fc00},
	}
)

func (b arm64) encode(i neonInstruction, d, n, m int) {
	b.line("\tWORD $%#x // %s v%d.2d, v%d.2d, v%d.2d", i.code|uint32(m<<16|n<<5|d), i.name, d, n, m)
}

// compute avoids fmax and fmin, which treat NaN and −0 otherwise than amd64 does.
func (b arm64) compute(op operation, destination int, sources []operand) {
	x, y := sources[0].register, sources[1].register
	switch op {
	case opMax:
		b.choose(destination, x, y, x, y)
	case opMin:
		b.choose(destination, y, x, x, y)
	case opChoose:
		b.choose(destination, x, y, sources[2].register, sources[3].register)
	default:
		b.encode(neonArithmetic[op], destination, x, y)
	}
}

func (b arm64) choose(destination, x, y, then, otherwise int) {
	b.encode(neonGreater, neonMask, x, y)
	if destination == otherwise {
		b.line("\tVBIT V%d.B16, V%d.B16, V%d.B16", neonMask, then, destination)
		return
	}
	b.line("\tVBSL V%d.B16, V%d.B16, V%d.B16", otherwise, then, neonMask)
	b.move(destination, neonMask)
}
