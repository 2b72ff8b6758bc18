package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes       = 8
	vectorBytes = 8 * lanes
	tileBytes   = lanes * vectorBytes
)

// emitter writes functions for one instruction set. Operands are in Go's order: the destination comes last.
type emitter struct {
	*build.Context
	suffix string
	width  int // float64 values in a register
	labels int
}

// begin starts a function of one pointer, and returns its full name and the register that holds the pointer.
func (e *emitter) begin(name, parameter string) (string, reg.Register) {
	e.Function(name + e.suffix)
	e.Attributes(attr.NOSPLIT)
	e.SignatureExpr("func(" + parameter + " *byte)")
	e.labels = 0
	return name + e.suffix, e.Load(e.Param(parameter), e.GP64())
}

func (e *emitter) end() {
	e.VZEROUPPER()
	e.RET()
}

func (e *emitter) newLabel(name string) string {
	e.labels++
	return fmt.Sprint(name, e.labels)
}

// field addresses a member by its go_asm.h names, outermost first.
func field(base reg.Register, path ...string) operand.Mem {
	name := path[0]
	for _, inner := range path[1:] {
		name += "+" + inner
	}
	return operand.Mem{Base: base, Symbol: operand.Symbol{Name: name}}
}

// word returns a new register that holds an integer or pointer.
func (e *emitter) word(src operand.Op) reg.GPVirtual {
	r := e.GP64()
	e.MOVQ(src, r)
	return r
}

// nextBand moves a pointer to the following band.
func (e *emitter) nextBand(band reg.Register) { e.LEAQ(field(band, "band__size"), band) }

// parts returns the byte offset of each register's worth of a vector.
func (e *emitter) parts() []int {
	if e.width == lanes {
		return []int{0}
	}
	return []int{0, vectorBytes / 2}
}

func (e *emitter) vec() reg.VecVirtual {
	if e.width == lanes {
		return e.ZMM()
	}
	return e.YMM()
}

// apply emits an instruction whose destination is a new vector register, and returns that register.
func (e *emitter) apply(instruction func(...operand.Op), sources ...operand.Op) reg.VecVirtual {
	dst := e.vec()
	instruction(append(sources, dst)...)
	return dst
}

func (e *emitter) load(src operand.Op) reg.VecVirtual { return e.apply(e.VMOVAPD, src) }

func (e *emitter) broadcast(src operand.Op) reg.VecVirtual { return e.apply(e.VBROADCASTSD, src) }

func (e *emitter) zero() reg.VecVirtual {
	v := e.vec()
	e.VXORPD(v, v, v)
	return v
}

// fold combines the lanes of a register into its lowest by halving it, in the order of vector.sum.
func (e *emitter) fold(combine func(...operand.Op), v reg.VecVirtual) reg.Register {
	upper := e.vec()
	if e.width == lanes {
		e.VEXTRACTF64X4(operand.U8(1), v, upper.AsY())
		combine(upper.AsY(), v.AsY(), v.AsY())
	}
	e.VEXTRACTF128(operand.U8(1), v.AsY(), upper.AsX())
	combine(upper.AsX(), v.AsX(), v.AsX())
	e.VUNPCKHPD(v.AsX(), v.AsX(), upper.AsX())
	combine(upper.AsX(), v.AsX(), v.AsX())
	return v.AsX()
}

// foldEach folds as many registers as a register has lanes, each in the order of fold, and returns register k's
// result in lane k. Transposing on the way lets every instruction work on full registers.
func (e *emitter) foldEach(combine func(...operand.Op), v []reg.VecVirtual) reg.VecVirtual {
	merge := func(shuffle func(...operand.Op), low, high uint8, a, b reg.VecVirtual) reg.VecVirtual {
		return e.apply(combine, e.apply(shuffle, operand.U8(low), b, a), e.apply(shuffle, operand.U8(high), b, a))
	}
	var pairs [2]reg.VecVirtual // the even registers and the odd ones, with two lanes left of each
	for k := range pairs {
		if e.width == lanes {
			pairs[k] = merge(e.VSHUFF64X2, 0x88, 0xdd,
				merge(e.VSHUFF64X2, 0x44, 0xee, v[k], v[k+2]), merge(e.VSHUFF64X2, 0x44, 0xee, v[k+4], v[k+6]))
		} else {
			pairs[k] = merge(e.perm2f128, 0x20, 0x31, v[k], v[k+2])
		}
	}
	return merge(e.VSHUFPD, 0, 1<<e.width-1, pairs[0], pairs[1])
}

func (e *emitter) perm2f128(ops ...operand.Op) { e.VPERM2F128(ops[0], ops[1], ops[2], ops[3]) }
