package main

import "github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"

// ladder is the Newton system in the potentials π and the fitness V. chain/ladder.go gives its equations and symbols.
// Each method here handles one layer, and passes what the next layer needs through the variables below.
type ladder struct {
	bordered bool // V is unknown, as in a game

	above                           place // the T of the layers above
	toFitness, toGround, complement place // the A and B of the layers above, and the Schur complement of V

	source, fitnessSource place // r from the layers above, and r_V
	fitness, below        place // ΔV, and Δπ of the layer below
}

func newLadder(bordered bool) *ladder {
	return &ladder{
		bordered: bordered, above: variable(3), toFitness: variable(4), toGround: variable(4), complement: variable(4),
		source: variable(2), fitnessSource: variable(2), fitness: variable(2), below: variable(2),
	}
}

// factor eliminates a layer with the conductances A, B and E.
func (d *ladder) factor(l layer, toFitness, toGround skewBlock, toNext pair) {
	t := toFitness.plus(toGround).plus(d.above.skewBlock())
	sum := t.plus(skewBlock{toNext.prey, zero, toNext.predator})
	pivot, cross := sum.inverse(), mul(t.cross, t.cross)
	// The diagonal of (T+E)⁻¹T. The rest of it follows from the pivot.
	dropShare := pair{add(mul(t.prey, sum.predator), cross), add(mul(t.predator, sum.prey), cross)}.scaled(sum.inverseDeterminant())
	l.at(layout.Pivot).setSkewBlock(pivot)
	l.at(layout.DropShare).setPair(dropShare)
	inSeries := toNext.times(dropShare)
	d.above.setSkewBlock(skewBlock{inSeries.prey, neg(mul(pivot.cross, toNext.predator, toNext.prey)), inSeries.predator})
	if !d.bordered {
		return
	}
	a := d.toFitness.block().plus(toFitness.block())
	fromFitness := pivot.block().times(a)
	l.at(layout.FromFitness).setBlock(fromFitness)
	d.toFitness.setBlock(fromFitness.scaledRows(toNext))
	fromGround := pivot.block().times(d.toGround.block().plus(toGround.block()))
	d.toGround.setBlock(fromGround.scaledRows(toNext))
	d.complement.setBlock(d.complement.block().plus(a.adjoint().times(fromGround)))
}

// forward eliminates a layer's sources on the way down: r, the layer's part of r_V, and q.
func (d *ladder) forward(l layer, source, fitnessSource, flowSource, toNext pair) {
	source = source.plus(flowSource).plus(d.source.pair())
	partial := l.at(layout.Pivot).skewBlock().apply(source)
	l.at(layout.PotentialChange).setPair(partial)
	d.source.setPair(toNext.times(partial).minus(flowSource))
	if d.bordered {
		d.fitnessSource.addPair(fitnessSource.plus(l.at(layout.FromFitness).block().adjoint().apply(source)))
	}
}

// solveFitness finds ΔV between the pass down and the pass up. missing is 1 − Σx, the residual of the populations'
// size.
func (d *ladder) solveFitness(missing pair) {
	if d.bordered {
		d.fitness.setPair(d.complement.block().inverse().apply(d.fitnessSource.pair().minus(missing)))
		d.fitnessSource.setPair(zeroPair)
	}
	d.below.setPair(zeroPair)
}

func (d *ladder) fitnessChange() pair {
	if !d.bordered {
		return zeroPair
	}
	return d.fitness.pair()
}

// back substitutes on the way up. It returns the layer's Δπ, and the next layer's Δπ less that.
func (d *ladder) back(l layer, toNext pair) (potential, rise pair) {
	partial := l.at(layout.PotentialChange).pair().plus(l.at(layout.FromFitness).block().apply(d.fitnessChange()))
	pivot, below := l.at(layout.Pivot).skewBlock(), d.below.pair()
	fromBelow := toNext.times(below)
	across := skewBlock{zero, pivot.cross, zero}.apply(fromBelow)
	potential = partial.plus(pivot.apply(fromBelow))
	d.below.setPair(potential)
	return potential, l.at(layout.DropShare).pair().times(below).minus(across).minus(partial)
}
