package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Both searches meet NaN past the last layer. VMINPD and VMAXPD return their first operand (in Go's order) if
// either is NaN, so the running extreme always goes first. Neither rounds, so their order is otherwise free.

// worstSearch emits the twin of population.worstFitness.
type worstSearch struct {
	*emitter
	least terms
}

func (e *emitter) newWorstSearch() *worstSearch {
	w := &worstSearch{emitter: e}
	for k := range w.least {
		w.least[k] = e.broadcast(constant("highest"))
	}
	return w
}

func (w *worstSearch) add(f terms) {
	for k, least := range w.least {
		w.VMINPD(least, f[k], least)
	}
}

// negated returns −min F.
func (w *worstSearch) negated() reg.Register {
	narrow := &emitter{Context: w.Context, width: len(w.least)}
	least := w.least
	if w.width == lanes {
		for k, wide := range w.least {
			least[k] = w.YMM()
			w.VEXTRACTF64X4(operand.U8(1), wide, least[k])
			w.VMINPD(wide.AsY(), least[k], least[k])
		}
	}
	// One term in each lane: the night terms in the low half, the day terms in the high.
	all := narrow.foldEach(w.VMINPD, []reg.VecVirtual{least[nightDown], least[nightUp], least[dayDown], least[dayUp]})
	forms, other := w.XMM(), w.XMM()
	w.VEXTRACTF128(operand.U8(1), all, forms)
	w.VADDPD(all.AsX(), forms, forms)
	w.VUNPCKHPD(forms, forms, other)
	w.VMINSD(other, forms, forms)
	w.VXORPD(constant("sign"), forms, forms)
	return forms
}

// bestSearch emits the twin of population.bestFitness.
type bestSearch struct {
	*emitter
	best, night, day reg.VecVirtual // night and day hold the greatest terms so far in every lane
	lowHalfEnd, end  reg.VecVirtual // AVX-512: permutations
}

func (e *emitter) newBestSearch() *bestSearch {
	lowest := func() reg.VecVirtual { return e.broadcast(constant("lowest")) }
	b := &bestSearch{emitter: e, best: lowest(), night: lowest(), day: lowest()}
	if e.width == lanes {
		b.lowHalfEnd, b.end = e.apply(e.VMOVUPD, constant("lowHalfEnd")), e.broadcast(constant("lastLane"))
	}
	return b
}

func (b *bestSearch) add(f terms) {
	goingDown := b.apply(b.VADDPD, b.runningMax(f[nightDown], b.night), f[dayDown])
	goingUp := b.apply(b.VADDPD, b.runningMax(f[dayUp], b.day), f[nightUp])
	b.VMAXPD(b.best, b.apply(b.VMAXPD, goingDown, goingUp), b.best)
}

// runningMax returns in each lane the greatest of carry and the lanes of v up to it, and updates carry. No lane
// reads a later one, so the padding cannot spoil a real layer.
func (b *bestSearch) runningMax(v, carry reg.VecVirtual) reg.VecVirtual {
	v = b.apply(b.VMAXPD, b.apply(b.VMOVDDUP, v), v)                  // against lanes 0 0 2 2
	v = b.apply(b.VMAXPD, b.apply(b.VPERMPD, operand.U8(0x54), v), v) // against lanes 0 1 1 1
	if b.width == lanes {
		v = b.apply(b.VMAXPD, b.apply(b.VPERMPD, v, b.lowHalfEnd), v)
	}
	b.VMAXPD(carry, v, v)
	if b.width == lanes {
		b.VPERMPD(v, b.end, carry)
	} else {
		b.VPERMPD(operand.U8(0xff), v, carry)
	}
	return v
}

// result returns max F.
func (b *bestSearch) result() reg.Register { return b.fold(b.VMAXPD, b.best) }
