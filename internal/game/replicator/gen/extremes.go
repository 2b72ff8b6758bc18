package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/dielsweep/dielsweep/internal/game/replicator/gen/layout"
)

// Both searches must ignore the NaN in the padding. If either operand is NaN, VMINPD and VMAXPD return the first one
// (in Go's order), so the extreme found so far always goes first. These instructions do not round, so the lanes may
// be compared in a different order than in portable.go.

// worstSearch emits the equivalent of population.worstFitness.
type worstSearch struct {
	*emitter
	least terms // the least value of each term so far, lane by lane
}

func (e *emitter) newWorstSearch() *worstSearch {
	w := &worstSearch{emitter: e}
	for k := range w.least {
		w.least[k] = e.broadcast(constant(layout.ConstHighest))
	}
	return w
}

// add includes one part of a band's terms in the search.
func (w *worstSearch) add(f terms) {
	for k, least := range w.least {
		w.VMINPD(least, f[k], least)
	}
}

// negated ends the search, and returns a register with −min F in its lowest lane.
func (w *worstSearch) negated() reg.Register {
	narrow := &emitter{Context: w.Context, width: len(w.least)}
	least := w.least
	if w.width == layout.Lanes {
		for k, wide := range w.least {
			least[k] = w.YMM()
			w.VEXTRACTF64X4(operand.U8(1), wide, least[k])
			w.VMINPD(wide.AsY(), least[k], least[k])
		}
	}
	// Put the minimum of each term in one lane, with the night terms in the low half and the day terms in the high
	// half. Adding the halves then gives the minima of the down form and the up form.
	all := narrow.foldEach(w.VMINPD, []reg.VecVirtual{
		least[layout.NightDown], least[layout.NightUp], least[layout.DayDown], least[layout.DayUp],
	})
	forms, other := w.XMM(), w.XMM()
	w.VEXTRACTF128(operand.U8(1), all, forms)
	w.VADDPD(all.AsX(), forms, forms)
	w.VUNPCKHPD(forms, forms, other)
	w.VMINSD(other, forms, forms)
	w.VXORPD(constant(layout.ConstSign), forms, forms)
	return forms
}

// bestSearch emits the equivalent of population.bestFitness.
type bestSearch struct {
	*emitter
	best, night, day reg.VecVirtual // night and day hold the greatest nightDown and dayUp so far, in every lane
	lowHalfEnd, end  reg.VecVirtual // the permutations that runningMax needs with AVX-512
}

func (e *emitter) newBestSearch() *bestSearch {
	lowest := func() reg.VecVirtual { return e.broadcast(constant(layout.ConstLowest)) }
	b := &bestSearch{emitter: e, best: lowest(), night: lowest(), day: lowest()}
	if e.width == layout.Lanes {
		b.lowHalfEnd = e.apply(e.VMOVUPD, constant(layout.ConstLowHalfEnd))
		b.end = e.broadcast(constant(layout.ConstLastLane))
	}
	return b
}

// add includes one part of a band's terms in the search. The parts must come in order of depth.
func (b *bestSearch) add(f terms) {
	goingDown := b.apply(b.VADDPD, b.runningMax(f[layout.NightDown], b.night), f[layout.DayDown])
	goingUp := b.apply(b.VADDPD, b.runningMax(f[layout.DayUp], b.day), f[layout.NightUp])
	b.VMAXPD(b.best, b.apply(b.VMAXPD, goingDown, goingUp), b.best)
}

// runningMax returns the prefix maxima of v: each lane holds the greatest of carry and the lanes of v up to that
// one. It then sets every lane of carry to the last of them. No lane reads a later one, so the padding cannot
// affect a real layer.
func (b *bestSearch) runningMax(v, carry reg.VecVirtual) reg.VecVirtual {
	v = b.apply(b.VMAXPD, b.apply(b.VMOVDDUP, v), v)                  // against lanes 0 0 2 2
	v = b.apply(b.VMAXPD, b.apply(b.VPERMPD, operand.U8(0x54), v), v) // against lanes 0 1 1 1
	if b.width == layout.Lanes {
		v = b.apply(b.VMAXPD, b.apply(b.VPERMPD, v, b.lowHalfEnd), v)
	}
	b.VMAXPD(carry, v, v)
	if b.width == layout.Lanes {
		b.VPERMPD(v, b.end, carry)
	} else {
		b.VPERMPD(operand.U8(0xff), v, carry)
	}
	return v
}

// result ends the search, and returns a register with max F in its lowest lane.
func (b *bestSearch) result() reg.Register { return b.fold(b.VMAXPD, b.best) }
