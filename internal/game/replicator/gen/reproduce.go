package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/dielsweep/dielsweep/internal/game/replicator/gen/layout"
)

// reproduction emits the pass over one species' frequencies.
type reproduction struct {
	*emitter
	integrate bool // whether the pass also adds to the integrals of the matrices

	first, last, night  reg.Register // pointers to the first band, the last band and the present night band
	lastRows            reg.Register
	frequency, integral reg.Register // pointers to the present tile of each
	weight, ones        reg.VecVirtual

	// Only with AVX-512:
	goesDown             [layout.Lanes - 1]reg.Register // for each row of a diagonal tile, the lanes with j > i
	nightsUp, nightsDown [layout.Lanes]reg.VecVirtual   // each row's night term, in every lane

	// Only with AVX2:
	spill operand.Mem // stack space for the low halves of the row sums
}

// reproduce emits the equivalent of reproduce in portable.go, and returns its name.
func (e *emitter) reproduce(name string, integrate bool) string {
	name, p := e.begin(name, "p")
	r := &reproduction{emitter: e, integrate: integrate}
	r.first, r.last = e.loadWord(field(p, layout.PopulationBands)), e.loadWord(field(p, layout.PopulationLast))
	r.night, r.lastRows = e.loadWord(r.first), e.loadWord(field(p, layout.PopulationLastRows))
	r.frequency = e.loadWord(field(p, layout.PopulationFrequency))
	r.ones = e.broadcast(constant(layout.ConstOne))
	if integrate {
		r.integral = e.loadWord(field(p, layout.PopulationIntegral))
		r.weight = e.broadcast(field(p, layout.PopulationWeight))
	}
	if e.width == layout.Lanes {
		for row := range r.goesDown {
			r.goesDown[row] = e.K()
			e.KMOVB(constant(layout.ConstGoesDown).Offset(row), r.goesDown[row])
		}
	} else {
		r.spill = e.AllocLocal(layout.TileBytes / 2)
	}

	firstInactive, limit := e.loadWord(field(p, layout.PopulationFirstInactive)), e.loadWord(r.last)
	e.TESTQ(firstInactive, firstInactive)
	e.CMOVQNE(firstInactive, limit)
	r.whileBelow(r.night, limit, "nightBand", func() { r.nightBand(false) })
	inactive, total := e.newLabel("inactive"), e.newLabel("sum")
	e.CMPQ(field(p, layout.PopulationFirstInactive), operand.U8(0))
	e.JNE(operand.LabelRef(inactive))
	e.Comment("The last night band, which may be short")
	r.nightBand(true)
	e.JMP(operand.LabelRef(total))
	e.Label(inactive)
	e.VMOVSD(r.boundInactiveFactors(), field(p, layout.PopulationMaxInactiveFactor))
	e.Label(total)

	e.Comment("The total, from the column sums")
	var totals []reg.VecVirtual
	for _, part := range e.parts() {
		totals = append(totals, e.load(field(r.first, layout.BandDay).Offset(part)))
	}
	r.whileBelow(r.first, r.last, "total", func() {
		for k, part := range e.parts() {
			e.VADDPD(field(r.first, layout.BandSize, layout.BandDay).Offset(part), totals[k], totals[k])
		}
	})
	if len(totals) > 1 {
		e.VADDPD(totals[1], totals[0], totals[0])
	}
	e.VMOVSD(e.fold(e.VADDPD, totals[0]), field(p, layout.PopulationTotal))
	e.end()
	return name
}

// boundInactiveFactors emits the equivalent of population.boundInactiveFactors, and returns the register with the
// bound. The register r.night must point to the first inactive band.
func (r *reproduction) boundInactiveFactors() reg.Register {
	greatest := func(band reg.Register, term int) reg.Register {
		v := r.broadcast(constant(layout.ConstLowest))
		r.untilPast(r.last, "bound", func() {
			for _, part := range r.parts() {
				r.VMAXPD(v, r.load(field(band, layout.Term(term)).Offset(part)), v)
			}
		}, band)
		return r.fold(r.VMAXPD, v)
	}
	night, day := greatest(r.night, layout.NightUp), greatest(r.loadWord(r.first), layout.DayUp)
	r.VADDSD(night, day, day)
	return day
}

// nightBand emits the pass over the eight rows of one night band, and keeps their sums in registers. If last is
// true, the band may have fewer rows. AVX2 has too few registers for whole vectors, so it goes along the rows
// twice: once for the low lanes of every tile, and once for the high lanes.
func (r *reproduction) nightBand(last bool) {
	cursors := []reg.Register{r.frequency}
	if r.integrate {
		cursors = append(cursors, r.integral)
	}
	var starts []reg.Register
	if r.width == layout.Lanes {
		for row := range layout.Lanes {
			r.nightsUp[row], r.nightsDown[row] = r.nightTerm(layout.NightUp, row), r.nightTerm(layout.NightDown, row)
		}
	} else {
		for _, cursor := range cursors {
			starts = append(starts, r.loadWord(cursor))
		}
	}

	sums := make([]reg.VecVirtual, layout.Lanes)
	for _, part := range r.parts() {
		if part > 0 {
			for row, sum := range sums {
				r.VMOVUPD(sum, r.spill.Offset(row*layout.VectorBytes/2))
			}
			for k, cursor := range cursors {
				r.MOVQ(starts[k], cursor)
			}
		}
		for row := range sums {
			if sums[row] = r.vec(); last && row > 0 {
				sums[row] = r.zero()
			}
		}
		tile := func(day reg.Register, at layout.Side) {
			r.tile(day, at, part, last, sums)
			for _, cursor := range cursors {
				r.ADDQ(operand.U32(layout.TileBytes), cursor)
			}
		}
		tile(r.night, layout.Diagonal)
		day := r.loadWord(r.first)
		r.whileBelow(day, r.night, "up", func() { tile(day, layout.Up) })
		if !last {
			r.nextBand(day)
			r.untilPast(r.last, "down", func() { tile(day, layout.Down) }, day)
		}
	}

	r.Comment("Row sums")
	if r.width < layout.Lanes {
		for row, sum := range sums {
			r.VADDPD(r.spill.Offset(row*layout.VectorBytes/2), sum, sum)
		}
	}
	for _, part := range r.parts() {
		rowSums := r.foldEach(r.VADDPD, sums[part/layout.FloatBytes:][:r.width])
		r.VMOVAPD(rowSums, field(r.night, layout.BandNight).Offset(part))
	}
}

// tile emits the update of one part of a tile. The diagonal tile comes first, so it initialises the row sums.
//
// AMD's processors have two units that add or compare and two that multiply, and four of a row's five operations
// would go to the first pair. To balance them, the row sum is a fused multiply-add of 1 × f. AVX-512 also compares
// the frequencies as integers, which any unit can do. Neither choice changes the result.
func (r *reproduction) tile(day reg.Register, at layout.Side, part int, last bool, sums []reg.VecVirtual) {
	var daysUp, daysDown reg.VecVirtual
	if at != layout.Down {
		daysUp = r.load(field(day, layout.Term(layout.DayUp)).Offset(part))
	}
	if at != layout.Up {
		daysDown = r.load(field(day, layout.Term(layout.DayDown)).Offset(part))
	}
	floor := r.load(field(day, layout.BandFloor).Offset(part))
	columnSum := r.load(field(day, layout.BandDay).Offset(part))

	done := r.newLabel("rowsDone")
	for row, sum := range sums {
		if last && row > 0 {
			r.CMPQ(r.lastRows, operand.U8(row))
			r.JEQ(operand.LabelRef(done))
		}
		cell := operand.Mem{Base: r.frequency, Disp: row*layout.VectorBytes + part}
		f := r.vec()
		if at == layout.Diagonal {
			f = sum
		}
		if r.width == layout.Lanes {
			r.VPMAXSQ(cell, floor, f)
		} else {
			r.VMAXPD(cell, floor, f)
		}
		if r.integrate {
			stored := operand.Mem{Base: r.integral, Disp: cell.Disp}
			integral := r.load(stored)
			r.VFMADD231PD(f, r.weight, integral)
			r.VMOVAPD(integral, stored)
		}
		upLanes := at.UpLanes(row, part)
		r.VMULPD(r.factor(row, upLanes, daysUp, daysDown), f, f)
		r.VMOVAPD(f, cell)
		r.VADDPD(f, columnSum, columnSum)
		if at != layout.Diagonal {
			r.VFMADD231PD(f, r.ones, sum)
		}
	}
	if last {
		r.Label(done)
	}
	r.VMOVAPD(columnSum, field(day, layout.BandDay).Offset(part))
}

// nightTerm returns a register with one row's night term in every lane.
func (r *reproduction) nightTerm(term, row int) reg.VecVirtual {
	return r.broadcast(field(r.night, layout.Term(term)).Offset(layout.FloatBytes * row))
}

// factor emits the factors for one part of a row: its night term plus the day terms. The first upLanes lanes take
// the up form, and the others take the down form.
func (r *reproduction) factor(row, upLanes int, daysUp, daysDown reg.VecVirtual) reg.VecVirtual {
	add := func(term int, night, days reg.VecVirtual) reg.VecVirtual {
		if night == nil {
			night = r.nightTerm(term, row)
		}
		return r.apply(r.VADDPD, night, days)
	}
	if upLanes <= 0 {
		return add(layout.NightDown, r.nightsDown[row], daysDown)
	}
	factor := add(layout.NightUp, r.nightsUp[row], daysUp)
	switch {
	case upLanes >= r.width:
	case r.width == layout.Lanes:
		r.VADDPD(r.nightsDown[row], daysDown, r.goesDown[row], factor)
	default:
		r.VBLENDPD(operand.U8(0xf<<upLanes&0xf), add(layout.NightDown, nil, daysDown), factor, factor)
	}
	return factor
}
