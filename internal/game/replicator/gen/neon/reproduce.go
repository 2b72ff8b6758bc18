package neon

import (
	"fmt"

	"github.com/dielsweep/dielsweep/internal/game/replicator/gen/layout"
)

// The registers of reproduce.
const (
	first, pastLast, pastActive pointer = "R1", "R2", "R3" // pointers to bands
	night, day                  pointer = "R4", "R5"       // the bands of the present tile
	rows                        pointer = "R6"             // the number of rows in the night band, or 0 for eight
	frequency, integral         pointer = "R7", "R8"       // the present tile
	frequencyRow, integralRow   pointer = "R9", "R10"      // the first tile of the night band

	rowSums, nightsUp, nightsDown vector = 0, 8, 16 // the first of eight each, one for each row
)

// The other vector registers of reproduce.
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

// reproduction emits the pass over one species' frequencies.
type reproduction struct {
	*assembler
	integrate bool // whether the pass also adds to the integrals of the matrices
}

// emit writes the equivalent of reproduce in portable.go.
func (r reproduction) emit(name string) {
	r.begin(name, "p", layout.TileBytes)
	r.loadWord(first, argument.field(layout.PopulationBands, 0))
	r.endOfBands(pastLast, "")
	r.loadWord(pastActive, argument.field(layout.PopulationFirstInactive, 0))
	r.line("CMP $0, %s", pastActive)
	r.line("CSEL EQ, %s, %s, %s", pastLast, pastActive, pastActive)
	r.loadWord(frequency, argument.field(layout.PopulationFrequency, 0))
	if r.integrate {
		r.loadWord(integral, argument.field(layout.PopulationIntegral, 0))
		r.broadcast(integralWeight, argument.field(layout.PopulationWeight, 0))
	}
	r.loadWord(night, string(first))
	r.whileBelow(night, pastActive, r.nightBand)
	r.total()
	r.boundInactiveFactors()
	r.line("RET")
}

// spilled addresses one part of a row's sum in the stack frame.
func spilled(row, part int) string {
	return fmt.Sprintf("sums-%d(SP)", layout.TileBytes-row*layout.VectorBytes-part)
}

// nightBand emits the pass over the eight rows of one night band. It goes along them once for each part of a
// vector, so that their terms and sums fit in registers.
func (r reproduction) nightBand() {
	r.loadWord(day, argument.field(layout.PopulationLast, 0))
	r.line("CMP %s, %s", day, night)
	r.loadWord(rows, argument.field(layout.PopulationLastRows, 0))
	r.line("CSEL EQ, %s, ZR, %s // 0 for a whole band", rows, rows)
	for row := range layout.Lanes {
		r.broadcast(nightsUp+vector(row), night.term(layout.NightUp, layout.FloatBytes*row))
		r.broadcast(nightsDown+vector(row), night.term(layout.NightDown, layout.FloatBytes*row))
	}
	r.loadWord(frequencyRow, string(frequency))
	if r.integrate {
		r.loadWord(integralRow, string(integral))
	}
	for _, part := range parts {
		r.comment(fmt.Sprintf("Lanes %d and %d", part/layout.FloatBytes, part/layout.FloatBytes+1))
		r.loadWord(frequency, string(frequencyRow))
		if r.integrate {
			r.loadWord(integral, string(integralRow))
		}
		for row := range vector(layout.Lanes) {
			r.zero(rowSums + row)
		}
		r.tile(night, layout.Diagonal, part)
		r.loadWord(day, string(first))
		r.whileBelow(day, night, func() { r.tile(day, layout.Up, part) })
		r.nextBand(day)
		r.whileBelow(day, pastLast, func() { r.tile(day, layout.Down, part) })
		for row := range layout.Lanes {
			r.store(spilled(row, part), rowSums+vector(row))
		}
	}

	r.comment("Row sums, two at a time")
	for _, part := range parts {
		for k, dst := range []vector{rowSums, rowSums + 4} {
			for i, from := range parts {
				r.load(dst+vector(i), spilled(part/layout.FloatBytes+k, from))
			}
			r.addParts(dst)
		}
		r.apply(addLanes, rowSums, rowSums, rowSums+4)
		r.store(night.field(layout.BandNight, part), rowSums)
	}
}

// addParts adds the four registers from v onward into v, in the order of vector.sum.
func (r reproduction) addParts(v vector) {
	r.apply(add, v, v, v+2)
	r.apply(add, v+1, v+1, v+3)
	r.apply(add, v, v, v+1)
}

// tile emits the update of one part of a tile, and moves on to the next tile.
func (r reproduction) tile(band pointer, at layout.Side, part int) {
	if at != layout.Down {
		r.load(daysUp, band.term(layout.DayUp, part))
	}
	if at != layout.Up {
		r.load(daysDown, band.term(layout.DayDown, part))
	}
	r.load(floor, band.field(layout.BandFloor, part))
	r.load(columnSum, band.field(layout.BandDay, part))
	done := r.newLabel("rowsDone")
	for row := range layout.Lanes {
		if row > 0 && at != layout.Down { // only the last band can be short, and no day band is deeper than it
			r.line("CMP $%d, %s", row, rows)
			r.line("BEQ %s", done)
		}
		in := func(tile pointer) string { return fmt.Sprintf("%d(%s)", row*layout.VectorBytes+part, tile) }
		r.load(cell, in(frequency))
		r.apply(larger, cell, cell, floor)
		if r.integrate {
			r.load(spare, in(integral))
			r.apply(mulAdd, spare, cell, integralWeight)
			r.store(in(integral), spare)
		}
		r.factor(vector(row), at.UpLanes(row, part))
		r.apply(mul, cell, cell, factor)
		r.store(in(frequency), cell)
		r.apply(add, columnSum, columnSum, cell)
		r.apply(add, rowSums+vector(row), rowSums+vector(row), cell)
	}
	if at != layout.Down {
		r.label(done)
	}
	r.store(band.field(layout.BandDay, part), columnSum)
	r.line("ADD $%d, %s", layout.TileBytes, frequency)
	if r.integrate {
		r.line("ADD $%d, %s", layout.TileBytes, integral)
	}
}

// factor emits the factors for one part of a row: its night term plus the day terms. The first upLanes lanes take
// the up form, and the others take the down form.
func (r reproduction) factor(row vector, upLanes int) {
	if upLanes <= 0 {
		r.apply(add, factor, nightsDown+row, daysDown)
		return
	}
	r.apply(add, factor, nightsUp+row, daysUp)
	if upLanes == 1 {
		r.apply(add, spare, nightsDown+row, daysDown)
		r.line("VMOV V%d.D[1], V%d.D[1]", spare, factor)
	}
}

// total emits the sum of all the frequencies.
func (r reproduction) total() {
	r.comment("The total, from the column sums")
	for i := range parts {
		r.zero(rowSums + vector(i))
	}
	r.loadWord(day, string(first))
	r.whileBelow(day, pastLast, func() {
		for i, part := range parts {
			r.load(spare, day.field(layout.BandDay, part))
			r.apply(add, rowSums+vector(i), rowSums+vector(i), spare)
		}
	})
	r.addParts(rowSums)
	r.apply(addLanes, rowSums, rowSums, rowSums)
	r.storeLow(argument.field(layout.PopulationTotal, 0), rowSums)
}

// boundInactiveFactors emits the equivalent of population.boundInactiveFactors. The register night must point past
// the active bands, and nothing is done if that is past all bands.
func (r reproduction) boundInactiveFactors() {
	done := r.newLabel("bounded")
	r.line("CMP %s, %s", pastLast, night)
	r.line("BEQ %s", done)
	greatest := func(dst vector, band pointer, term int) {
		r.broadcast(dst, constant(layout.ConstLowest))
		r.whileBelow(band, pastLast, func() {
			for _, part := range parts {
				r.load(spare, band.term(term, part))
				r.apply(larger, dst, dst, spare)
			}
		})
		r.apply(largerLanes, dst, dst, dst)
	}
	greatest(nightsUp, night, layout.NightUp)
	greatest(daysUp, first, layout.DayUp)
	r.apply(add, factor, nightsUp, daysUp)
	r.storeLow(argument.field(layout.PopulationMaxInactiveFactor, 0), factor)
	r.label(done)
}
