package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// side says where a tile lies against the diagonal.
type side int

const (
	diagonal side = iota
	up            // the day band is above the night band
	down
)

// reproduction emits the pass over one species' frequencies.
type reproduction struct {
	*emitter
	integrate bool

	first, last, night reg.Register // bands
	lastRows           reg.Register
	frequency          reg.Register // the present tile
	integral           reg.Register
	weight, ones       reg.VecVirtual
	goesDown           [lanes - 1]reg.Register // AVX-512: for each row of a diagonal tile, the lanes with j > i
	nightUp, nightDown [lanes]reg.VecVirtual   // AVX-512: each row's term in every lane
	spill              operand.Mem             // AVX2: the low halves of the row sums
}

// reproduce emits the twin of reproduce in portable.go, and returns its name.
func (e *emitter) reproduce(name string, integrate bool) string {
	name, p := e.begin(name, "p")
	r := &reproduction{emitter: e, integrate: integrate}
	r.first, r.last = e.word(field(p, "population_bands")), e.word(field(p, "population_last"))
	r.night, r.lastRows = e.word(r.first), e.word(field(p, "population_lastRows"))
	r.frequency = e.word(field(p, "population_frequency"))
	r.ones = e.broadcast(constant("one"))
	if integrate {
		r.integral, r.weight = e.word(field(p, "population_integral")), e.broadcast(field(p, "population_weight"))
	}
	if e.width == lanes {
		for row := range r.goesDown {
			r.goesDown[row] = e.K()
			e.KMOVB(constant("goesDown").Offset(row), r.goesDown[row])
		}
	} else {
		r.spill = e.AllocLocal(tileBytes / 2)
	}

	firstDormant, limit := e.word(field(p, "population_firstDormant")), e.word(r.last)
	e.TESTQ(firstDormant, firstDormant)
	e.CMOVQNE(firstDormant, limit)
	r.whileBelow(r.night, limit, "nightBand", func() { r.nightBand(false) })
	dormant, total := e.newLabel("dormant"), e.newLabel("sum")
	e.CMPQ(field(p, "population_firstDormant"), operand.U8(0))
	e.JNE(operand.LabelRef(dormant))
	e.Comment("The last night band, which may be short")
	r.nightBand(true)
	e.JMP(operand.LabelRef(total))
	e.Label(dormant)
	e.VMOVSD(r.dormantFactor(), field(p, "population_dormantFactor"))
	e.Label(total)

	e.Comment("The total, from the column sums")
	var totals []reg.VecVirtual
	for _, part := range e.parts() {
		totals = append(totals, e.load(field(r.first, "band_day").Offset(part)))
	}
	r.whileBelow(r.first, r.last, "total", func() {
		for k, part := range e.parts() {
			e.VADDPD(field(r.first, "band__size", "band_day").Offset(part), totals[k], totals[k])
		}
	})
	if len(totals) > 1 {
		e.VADDPD(totals[1], totals[0], totals[0])
	}
	e.VMOVSD(e.fold(e.VADDPD, totals[0]), field(p, "population_total"))
	e.end()
	return name
}

// dormantFactor emits the twin of population.boundDormantFactors, for the night bands that are left.
func (r *reproduction) dormantFactor() reg.Register {
	greatest := func(band reg.Register, term string) reg.Register {
		v := r.broadcast(constant("lowest"))
		r.untilPast(r.last, "bound", func() {
			for _, part := range r.parts() {
				r.VMAXPD(v, r.load(field(band, "band_terms", term).Offset(part)), v)
			}
		}, band)
		return r.fold(r.VMAXPD, v)
	}
	night, day := greatest(r.night, "split_nightUp"), greatest(r.word(r.first), "split_dayUp")
	r.VADDSD(night, day, day)
	return day
}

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

// nightBand emits the pass over eight rows, whose sums stay in registers. AVX2 has too few registers for whole
// vectors, so it goes along the rows twice: once for the low lanes of every tile and once for the high.
func (r *reproduction) nightBand(last bool) {
	cursors := []reg.Register{r.frequency}
	if r.integrate {
		cursors = append(cursors, r.integral)
	}
	var starts []reg.Register
	if r.width == lanes {
		for row := range lanes {
			r.nightUp[row], r.nightDown[row] = r.nightTerm(nightUp, row), r.nightTerm(nightDown, row)
		}
	} else {
		for _, cursor := range cursors {
			starts = append(starts, r.word(cursor))
		}
	}

	sums := make([]reg.VecVirtual, lanes)
	for _, part := range r.parts() {
		if part > 0 {
			for row, sum := range sums {
				r.VMOVUPD(sum, r.spill.Offset(row*vectorBytes/2))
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
		tile := func(day reg.Register, at side) {
			r.tile(day, at, part, last, sums)
			for _, cursor := range cursors {
				r.ADDQ(operand.U32(tileBytes), cursor)
			}
		}
		tile(r.night, diagonal)
		day := r.word(r.first)
		r.whileBelow(day, r.night, "up", func() { tile(day, up) })
		if !last {
			r.nextBand(day)
			r.untilPast(r.last, "down", func() { tile(day, down) }, day)
		}
	}

	r.Comment("Row sums")
	if r.width < lanes {
		for row, sum := range sums {
			r.VADDPD(r.spill.Offset(row*vectorBytes/2), sum, sum)
		}
	}
	for _, part := range r.parts() {
		r.VMOVAPD(r.foldEach(r.VADDPD, sums[part/8:][:r.width]), field(r.night, "band_night").Offset(part))
	}
}

// untilPast emits a loop that runs at least once and moves all the pointers together, until the first is past last.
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

// tile emits the update of one register's width of a tile. The diagonal tile starts the row sums.
//
// AMD's processors have two units that add or compare and two that multiply, and four of a row's five operations
// would go to the first pair. So the row sum adds 1 × f, and AVX-512 compares frequencies as integers, which any
// unit can do. Neither changes a bit.
func (r *reproduction) tile(day reg.Register, at side, part int, last bool, sums []reg.VecVirtual) {
	var daysUp, daysDown reg.VecVirtual
	if at != down {
		daysUp = r.load(field(day, "band_terms", "split_dayUp").Offset(part))
	}
	if at != up {
		daysDown = r.load(field(day, "band_terms", "split_dayDown").Offset(part))
	}
	floor := r.load(field(day, "band_floor").Offset(part))
	columnSum := r.load(field(day, "band_day").Offset(part))

	done := r.newLabel("rowsDone")
	for row, sum := range sums {
		if last && row > 0 {
			r.CMPQ(r.lastRows, operand.U8(row))
			r.JEQ(operand.LabelRef(done))
		}
		cell := operand.Mem{Base: r.frequency, Disp: row*vectorBytes + part}
		f := r.vec()
		if at == diagonal {
			f = sum
		}
		if r.width == lanes {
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
		lanesUp := map[side]int{up: r.width, down: 0, diagonal: row + 1 - part/8}[at]
		r.VMULPD(r.factor(row, lanesUp, daysUp, daysDown), f, f)
		r.VMOVAPD(f, cell)
		r.VADDPD(f, columnSum, columnSum)
		if at != diagonal {
			r.VFMADD231PD(f, r.ones, sum)
		}
	}
	if last {
		r.Label(done)
	}
	r.VMOVAPD(columnSum, field(day, "band_day").Offset(part))
}

// nightTerm loads one row's term into every lane.
func (r *reproduction) nightTerm(term, row int) reg.VecVirtual {
	return r.broadcast(field(r.night, "band_terms", termFields[term]).Offset(8 * row))
}

// factor emits a row's night term plus the day terms: the up form in the first lanesUp lanes, the down form after.
func (r *reproduction) factor(row, lanesUp int, daysUp, daysDown reg.VecVirtual) reg.VecVirtual {
	add := func(term int, held, days reg.VecVirtual) reg.VecVirtual {
		if held == nil {
			held = r.nightTerm(term, row)
		}
		return r.apply(r.VADDPD, held, days)
	}
	if lanesUp <= 0 {
		return add(nightDown, r.nightDown[row], daysDown)
	}
	factor := add(nightUp, r.nightUp[row], daysUp)
	switch {
	case lanesUp >= r.width:
	case r.width == lanes:
		r.VADDPD(r.nightDown[row], daysDown, r.goesDown[row], factor)
	default:
		r.VBLENDPD(operand.U8(0xf<<lanesUp&0xf), add(nightDown, nil, daysDown), factor, factor)
	}
	return factor
}
