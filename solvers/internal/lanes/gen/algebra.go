package main

// This file repeats the types of chain/block.go, which explains them, for symbolic numbers.

// pair holds one number for each species.
type pair struct{ prey, predator num }

var zeroPair = pair{zero, zero}

func (a pair) plus(b pair) pair  { return pair{add(a.prey, b.prey), add(a.predator, b.predator)} }
func (a pair) minus(b pair) pair { return pair{sub(a.prey, b.prey), sub(a.predator, b.predator)} }
func (a pair) times(b pair) pair { return pair{mul(a.prey, b.prey), mul(a.predator, b.predator)} }
func (a pair) scaled(k num) pair { return pair{mul(k, a.prey), mul(k, a.predator)} }
func (a pair) abs() pair         { return pair{abs(a.prey), abs(a.predator)} }

// skewBlock is the matrix [[prey, cross], [−cross, predator]].
type skewBlock struct{ prey, cross, predator num }

func (a skewBlock) plus(b skewBlock) skewBlock {
	return skewBlock{add(a.prey, b.prey), add(a.cross, b.cross), add(a.predator, b.predator)}
}

func (a skewBlock) inverseDeterminant() num {
	return div(one(), add(mul(a.prey, a.predator), mul(a.cross, a.cross)))
}

func (a skewBlock) inverse() skewBlock {
	k := a.inverseDeterminant()
	return skewBlock{mul(k, a.predator), neg(mul(k, a.cross)), mul(k, a.prey)}
}

func (a skewBlock) apply(v pair) pair { return a.block().apply(v) }
func (a skewBlock) block() block      { return block{a.prey, a.cross, neg(a.cross), a.predator} }

// block is any 2×2 matrix, row by row; n stands for the prey and p for the predator.
type block struct{ nn, np, pn, pp num }

func (a block) plus(b block) block {
	return block{add(a.nn, b.nn), add(a.np, b.np), add(a.pn, b.pn), add(a.pp, b.pp)}
}

func (a block) times(b block) block {
	left, right := a.apply(pair{b.nn, b.pn}), a.apply(pair{b.np, b.pp})
	return block{left.prey, right.prey, left.predator, right.predator}
}

func (a block) scaledRows(k pair) block {
	return block{mul(k.prey, a.nn), mul(k.prey, a.np), mul(k.predator, a.pn), mul(k.predator, a.pp)}
}

// adjoint returns the transpose with the off-diagonal elements negated.
func (a block) adjoint() block { return block{a.nn, neg(a.pn), neg(a.np), a.pp} }

func (a block) inverse() block {
	k := div(one(), sub(mul(a.nn, a.pp), mul(a.np, a.pn)))
	return block{mul(k, a.pp), neg(mul(k, a.np)), neg(mul(k, a.pn)), mul(k, a.nn)}
}

func (a block) apply(v pair) pair {
	return pair{add(mul(a.nn, v.prey), mul(a.np, v.predator)), add(mul(a.pn, v.prey), mul(a.pp, v.predator))}
}

// first and second are the pairs of a quad.
func first(quad []num) pair  { return pair{quad[0], quad[1]} }
func second(quad []num) pair { return pair{quad[2], quad[3]} }

func quad(first, second pair) []num {
	return []num{first.prey, first.predator, second.prey, second.predator}
}

func (p place) add(n num) { p.set(add(p.get(), n)) }

func (p place) pair() pair     { return pair{p.get(), p.plus(1).get()} }
func (p place) addPair(a pair) { p.setPair(p.pair().plus(a)) }
func (p place) quad() []num    { return quad(p.pair(), p.plus(2).pair()) }

func (p place) setPair(a pair) {
	p.set(a.prey)
	p.plus(1).set(a.predator)
}

// skewBlock loads a matrix from three fields. Its cross term is stored negated, because the stored matrices are
// inverses, and inverting negates that term. This saves an instruction.
func (p place) skewBlock() skewBlock {
	return skewBlock{p.get(), neg(p.plus(1).get()), p.plus(2).get()}
}

func (p place) setSkewBlock(a skewBlock) {
	p.setPair(pair{a.prey, neg(a.cross)})
	p.plus(2).set(a.predator)
}

func (p place) block() block {
	return block{p.get(), p.plus(1).get(), p.plus(2).get(), p.plus(3).get()}
}

func (p place) setBlock(a block) {
	p.setPair(pair{a.nn, a.np})
	p.plus(2).setPair(pair{a.pn, a.pp})
}
