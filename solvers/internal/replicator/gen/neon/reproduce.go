package neon

import "fmt"

// The registers of reproduce.
const (
	first, pastLast, pastAwake pointer = "R1", "R2", "R3" // bands
	night, day                 pointer = "R4", "R5"
	rows                       pointer = "R6"        // in the night band
	frequency, integral        pointer = "R7", "R8"  // the present tile
	frequencyRow, integralRow  pointer = "R9", "R10" // the first tile of the night band

	rowSums, nightsUp, nightsDown vector = 0, 8, 16 // eight each, one for each row
)

const (
	daysUp vector = iota + 24
	daysDown
	floor
	columnSum
	integralWeight
	cell
	factor
	spare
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
	*assembler
	integrate bool
}

// emit writes the twin of reproduce in portable.go.
func (r reproduction) emit(name string) {
	r.begin(name, "p", tileBytes)
	r.word(first, argument.field("population_bands", 0))
	r.endOfBands(pastLast, "")
	r.word(pastAwake, argument.field("population_firstDormant", 0))
	r.line("CMP $0, %s", pastAwake)
	r.line("CSEL EQ, %s, %s, %s", pastLast, pastAwake, pastAwake)
	r.word(frequency, argument.field("population_frequency", 0))
	if r.integrate {
		r.word(integral, argument.field("population_integral", 0))
		r.broadcast(integralWeight, argument.field("population_weight", 0))
	}
	r.word(night, string(first))
	r.whileBelow(night, pastAwake, r.nightBand)
	r.total()
	r.boundDormantFactors()
	r.line("RET")
}

// spilled addresses the lanes of a row's sum in the frame.
func spilled(row, part int) string {
	return fmt.Sprintf("sums-%d(SP)", tileBytes-row*vectorBytes-part)
}

// nightBand emits the pass over eight rows. It goes along them once for each part of a vector, so that their terms
// and sums stay in registers.
func (r reproduction) nightBand() {
	r.word(day, argument.field("population_last", 0))
	r.line("CMP %s, %s", day, night)
	r.word(rows, argument.field("population_lastRows", 0))
	r.line("CSEL EQ, %s, ZR, %s // 0 for a whole band", rows, rows)
	for row := range lanes {
		r.broadcast(nightsUp+vector(row), night.term(nightUp, 8*row))
		r.broadcast(nightsDown+vector(row), night.term(nightDown, 8*row))
	}
	r.word(frequencyRow, string(frequency))
	if r.integrate {
		r.word(integralRow, string(integral))
	}
	for _, part := range parts {
		r.comment(fmt.Sprintf("Lanes %d and %d", part/8, part/8+1))
		r.word(frequency, string(frequencyRow))
		if r.integrate {
			r.word(integral, string(integralRow))
		}
		for row := range vector(lanes) {
			r.zero(rowSums + row)
		}
		r.tile(night, diagonal, part)
		r.word(day, string(first))
		r.whileBelow(day, night, func() { r.tile(day, up, part) })
		r.nextBand(day)
		r.whileBelow(day, pastLast, func() { r.tile(day, down, part) })
		for row := range lanes {
			r.store(spilled(row, part), rowSums+vector(row))
		}
	}

	r.comment("Row sums, two at a time")
	for _, part := range parts {
		for k, dst := range []vector{rowSums, rowSums + 4} {
			for i, from := range parts {
				r.load(dst+vector(i), spilled(part/8+k, from))
			}
			r.addParts(dst)
		}
		r.do(addLanes, rowSums, rowSums, rowSums+4)
		r.store(night.field("band_night", part), rowSums)
	}
}

// addParts adds four registers into the first, in the order of vector.sum.
func (r reproduction) addParts(v vector) {
	r.do(add, v, v, v+2)
	r.do(add, v+1, v+1, v+3)
	r.do(add, v, v, v+1)
}

// tile emits the update of one part of a tile, and moves on to the next tile.
func (r reproduction) tile(band pointer, at side, part int) {
	if at != down {
		r.load(daysUp, band.term(dayUp, part))
	}
	if at != up {
		r.load(daysDown, band.term(dayDown, part))
	}
	r.load(floor, band.field("band_floor", part))
	r.load(columnSum, band.field("band_day", part))
	done := r.newLabel("rowsDone")
	for row := range lanes {
		if row > 0 && at != down { // the last band, which may be short, has no tile below it
			r.line("CMP $%d, %s", row, rows)
			r.line("BEQ %s", done)
		}
		in := func(tile pointer) string { return fmt.Sprintf("%d(%s)", row*vectorBytes+part, tile) }
		r.load(cell, in(frequency))
		r.do(larger, cell, cell, floor)
		if r.integrate {
			r.load(spare, in(integral))
			r.do(mulAdd, spare, cell, integralWeight)
			r.store(in(integral), spare)
		}
		r.factor(vector(row), map[side]int{up: 2, down: 0, diagonal: row + 1 - part/8}[at])
		r.do(mul, cell, cell, factor)
		r.store(in(frequency), cell)
		r.do(add, columnSum, columnSum, cell)
		r.do(add, rowSums+vector(row), rowSums+vector(row), cell)
	}
	if at != down {
		r.place(done)
	}
	r.store(band.field("band_day", part), columnSum)
	r.line("ADD $%d, %s", tileBytes, frequency)
	if r.integrate {
		r.line("ADD $%d, %s", tileBytes, integral)
	}
}

// factor emits a row's night term plus the day terms: the up form in the first lanesUp lanes, the down form after.
func (r reproduction) factor(row vector, lanesUp int) {
	if lanesUp <= 0 {
		r.do(add, factor, nightsDown+row, daysDown)
		return
	}
	r.do(add, factor, nightsUp+row, daysUp)
	if lanesUp == 1 {
		r.do(add, spare, nightsDown+row, daysDown)
		r.line("VMOV V%d.D[1], V%d.D[1]", spare, factor)
	}
}

func (r reproduction) total() {
	r.comment("The total, from the column sums")
	for i := range parts {
		r.zero(rowSums + vector(i))
	}
	r.word(day, string(first))
	r.whileBelow(day, pastLast, func() {
		for i, part := range parts {
			r.load(spare, day.field("band_day", part))
			r.do(add, rowSums+vector(i), rowSums+vector(i), spare)
		}
	})
	r.addParts(rowSums)
	r.do(addLanes, rowSums, rowSums, rowSums)
	r.storeLow(argument.field("population_total", 0), rowSums)
}

// boundDormantFactors emits the twin of population.boundDormantFactors, for the night bands that are left.
func (r reproduction) boundDormantFactors() {
	done := r.newLabel("bounded")
	r.line("CMP %s, %s", pastLast, night)
	r.line("BEQ %s", done)
	greatest := func(dst vector, band pointer, term int) {
		r.broadcast(dst, constant("lowest"))
		r.whileBelow(band, pastLast, func() {
			for _, part := range parts {
				r.load(spare, band.term(term, part))
				r.do(larger, dst, dst, spare)
			}
		})
		r.do(largerLanes, dst, dst, dst)
	}
	greatest(nightsUp, night, nightUp)
	greatest(daysUp, first, dayUp)
	r.do(add, factor, nightsUp, daysUp)
	r.storeLow(argument.field("population_dormantFactor", 0), factor)
	r.place(done)
}
