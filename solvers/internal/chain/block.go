package chain

// pair holds one number for each species. It also stands for the 2×2 matrix with those numbers on its diagonal.
type pair struct{ prey, predator float64 }

func (a pair) plus(b pair) pair      { return pair{a.prey + b.prey, a.predator + b.predator} }
func (a pair) minus(b pair) pair     { return pair{a.prey - b.prey, a.predator - b.predator} }
func (a pair) times(b pair) pair     { return pair{a.prey * b.prey, a.predator * b.predator} }
func (a pair) scaled(k float64) pair { return pair{k * a.prey, k * a.predator} }

// skewBlock is the matrix [[prey, cross], [−cross, predator]], whose diagonal is positive. The other two elements
// have opposite signs because one species gains from an encounter what the other loses. Sums and inverses keep this
// form, and the determinant is a sum of positive terms, so it loses no digits to cancellation.
type skewBlock struct{ prey, cross, predator float64 }

func (a skewBlock) plus(b skewBlock) skewBlock {
	return skewBlock{a.prey + b.prey, a.cross + b.cross, a.predator + b.predator}
}

func (a skewBlock) inverse() skewBlock {
	k := 1 / (a.prey*a.predator + a.cross*a.cross)
	return skewBlock{k * a.predator, -k * a.cross, k * a.prey}
}

// apply returns the product of the matrix and the vector v.
func (a skewBlock) apply(v pair) pair {
	return pair{a.prey*v.prey + a.cross*v.predator, a.predator*v.predator - a.cross*v.prey}
}

func (a skewBlock) block() block { return block{a.prey, a.cross, -a.cross, a.predator} }

// block is any 2×2 matrix, row by row. In the names of the elements, n stands for the prey and p for the predators.
type block struct{ nn, np, pn, pp float64 }

func (a block) plus(b block) block { return block{a.nn + b.nn, a.np + b.np, a.pn + b.pn, a.pp + b.pp} }

func (a block) times(b block) block {
	return block{a.nn*b.nn + a.np*b.pn, a.nn*b.np + a.np*b.pp, a.pn*b.nn + a.pp*b.pn, a.pn*b.np + a.pp*b.pp}
}

// scaledRows multiplies each species' row by its element of k.
func (a block) scaledRows(k pair) block {
	return block{k.prey * a.nn, k.prey * a.np, k.predator * a.pn, k.predator * a.pp}
}

// adjoint returns the transpose with the off-diagonal elements negated, which formulas write as A′. A [skewBlock] is
// its own adjoint, so the adjoint plays the part here that the transpose plays in a symmetric system.
func (a block) adjoint() block { return block{a.nn, -a.pn, -a.np, a.pp} }

func (a block) inverse() block {
	k := 1 / (a.nn*a.pp - a.np*a.pn)
	return block{k * a.pp, -k * a.np, -k * a.pn, k * a.nn}
}

// apply returns the product of the matrix and the vector v.
func (a block) apply(v pair) pair {
	return pair{a.nn*v.prey + a.np*v.predator, a.pn*v.prey + a.pp*v.predator}
}

// quad is two pairs that lie together in a list of unknowns. A quad of animals holds both species in one layer, first
// at night and second by day. A quad of flows holds both species between two layers, first going down and second up.
type quad [4]float64

// The positions in a quad of animals.
const (
	preyNight = iota
	predatorNight
	preyDay
	predatorDay
)

// quadAt returns quad i of a list, without copying it.
func quadAt(list []float64, i int) *quad { return (*quad)(list[4*i : 4*i+4]) }

func (q *quad) first() pair  { return pair{q[0], q[1]} }
func (q *quad) second() pair { return pair{q[2], q[3]} }

func (q *quad) set(first, second pair) {
	q[0], q[1], q[2], q[3] = first.prey, first.predator, second.prey, second.predator
}
