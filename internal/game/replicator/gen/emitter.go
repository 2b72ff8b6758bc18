package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/dielsweep/dielsweep/internal/game/replicator/gen/layout"
)

// emitter writes functions for one instruction set. Operands are in Go's order: the destination comes last.
type emitter struct {
	*build.Context
	suffix string // the name of the instruction set, which ends the name of each function
	width  int    // float64 values in a register
	labels int    // the number made so far in the present function
}

// begin starts a function that takes one pointer. It returns the function's full name, and a register that holds
// the pointer.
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

// field addresses a field by its names from package layout, the outermost first.
func field(base reg.Register, path ...string) operand.Mem {
	return operand.Mem{Base: base, Symbol: operand.Symbol{Name: strings.Join(path, "+")}}
}

// constant addresses a constant by its symbol from package layout.
func constant(symbol string) operand.Mem {
	return operand.NewDataAddr(operand.Symbol{Name: symbol}, 0)
}

// loadWord returns a new general register that holds the integer or pointer src.
func (e *emitter) loadWord(src operand.Op) reg.GPVirtual {
	r := e.GP64()
	e.MOVQ(src, r)
	return r
}

// nextBand moves a pointer to the following band.
func (e *emitter) nextBand(band reg.Register) { e.LEAQ(field(band, layout.BandSize), band) }

// whileBelow emits `for ; band < limit; band++ { body }`.
func (e *emitter) whileBelow(band, limit reg.Register, name string, body func()) {
	loop, done := e.newLabel(name), e.newLabel("done")
	e.CMPQ(band, limit)
	e.JAE(operand.LabelRef(done))
	e.Label(loop)
	body()
	e.nextBand(band)
	e.CMPQ(band, limit)
	e.JB(operand.LabelRef(loop))
	e.Label(done)
}

// untilPast emits a loop that runs at least once, and advances each of the pointers by one band in every round. It
// ends when the first pointer is past last.
func (e *emitter) untilPast(last operand.Op, name string, body func(), bands ...reg.Register) {
	loop := e.newLabel(name)
	e.Label(loop)
	body()
	for _, band := range bands {
		e.nextBand(band)
	}
	e.CMPQ(bands[0], last)
	e.JBE(operand.LabelRef(loop))
}

// parts returns the byte offsets of the parts of a vector.
func (e *emitter) parts() []int { return layout.Parts(e.width) }

// vec returns a new vector register.
func (e *emitter) vec() reg.VecVirtual {
	if e.width == layout.Lanes {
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

// fold reduces the lanes of v with the instruction combine, and returns a register with the result in its lowest
// lane. It combines the upper half with the lower half repeatedly, which is the order of vector.sum. It overwrites
// v.
func (e *emitter) fold(combine func(...operand.Op), v reg.VecVirtual) reg.Register {
	upper := e.vec()
	if e.width == layout.Lanes {
		e.VEXTRACTF64X4(operand.U8(1), v, upper.AsY())
		combine(upper.AsY(), v.AsY(), v.AsY())
	}
	e.VEXTRACTF128(operand.U8(1), v.AsY(), upper.AsX())
	combine(upper.AsX(), v.AsX(), v.AsX())
	e.VUNPCKHPD(v.AsX(), v.AsX(), upper.AsX())
	combine(upper.AsX(), v.AsX(), v.AsX())
	return v.AsX()
}

// foldEach reduces each of several registers in the order of fold, and returns the result for register k in lane k.
// There must be as many registers as lanes. It transposes them on the way, so every instruction works on full
// registers.
func (e *emitter) foldEach(combine func(...operand.Op), v []reg.VecVirtual) reg.VecVirtual {
	merge := func(shuffle func(...operand.Op), low, high uint8, a, b reg.VecVirtual) reg.VecVirtual {
		return e.apply(combine, e.apply(shuffle, operand.U8(low), b, a), e.apply(shuffle, operand.U8(high), b, a))
	}
	var pairs [2]reg.VecVirtual // the even registers and the odd ones, with two lanes left of each
	for k := range pairs {
		if e.width == layout.Lanes {
			pairs[k] = merge(e.VSHUFF64X2, 0x88, 0xdd,
				merge(e.VSHUFF64X2, 0x44, 0xee, v[k], v[k+2]), merge(e.VSHUFF64X2, 0x44, 0xee, v[k+4], v[k+6]))
		} else {
			pairs[k] = merge(e.perm2f128, 0x20, 0x31, v[k], v[k+2])
		}
	}
	return merge(e.VSHUFPD, 0, 1<<e.width-1, pairs[0], pairs[1])
}

// perm2f128 is VPERM2F128 with the variadic signature that apply needs.
func (e *emitter) perm2f128(ops ...operand.Op) { e.VPERM2F128(ops[0], ops[1], ops[2], ops[3]) }
