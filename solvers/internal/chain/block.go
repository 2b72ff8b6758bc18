package chain

// pair holds one number for each species.
type pair struct{ prey, predator float64 }

func (a pair) plus(b pair) pair      { return pair{a.prey + b.prey, a.predator + b.predator} }
func (a pair) minus(b pair) pair     { return pair{a.prey - b.prey, a.predator - b.predator} }
func (a pair) times(b pair) pair     { return pair{a.prey * b.prey, a.predator * b.predator} }
func (a pair) scaled(k float64) pair { return pair{k * a.prey, k * a.predator} }

// couple is the matrix [[prey, cross], [−cross, predator]] with a positive diagonal: what one
// species loses in an encounter, the other gains. Sums and inverses keep that form, and its
// determinant involves no subtraction.
type couple struct{ prey, cross, predator float64 }

func (a couple) plus(b couple) couple {
	return couple{a.prey + b.prey, a.cross + b.cross, a.predator + b.predator}
}

func (a couple) inverse() couple {
	k := 1 / (a.prey*a.predator + a.cross*a.cross)
	return couple{k * a.predator, -k * a.cross, k * a.prey}
}

func (a couple) apply(v pair) pair {
	return pair{a.prey*v.prey + a.cross*v.predator, a.predator*v.predator - a.cross*v.prey}
}

func (a couple) block() block { return block{a.prey, a.cross, -a.cross, a.predator} }

// block is any 2×2 matrix, row by row; n stands for the prey and p for the predator.
type block struct{ nn, np, pn, pp float64 }

func (a block) plus(b block) block { return block{a.nn + b.nn, a.np + b.np, a.pn + b.pn, a.pp + b.pp} }

func (a block) times(b block) block {
	return block{a.nn*b.nn + a.np*b.pn, a.nn*b.np + a.np*b.pp, a.pn*b.nn + a.pp*b.pn, a.pn*b.np + a.pp*b.pp}
}

func (a block) scaledRows(k pair) block {
	return block{k.prey * a.nn, k.prey * a.np, k.predator * a.pn, k.predator * a.pp}
}

// mirror is the transpose with the cross terms negated. It leaves a couple as it is.
func (a block) mirror() block { return block{a.nn, -a.pn, -a.np, a.pp} }

func (a block) inverse() block {
	k := 1 / (a.nn*a.pp - a.np*a.pn)
	return block{k * a.pp, -k * a.np, -k * a.pn, k * a.nn}
}

func (a block) apply(v pair) pair {
	return pair{a.nn*v.prey + a.np*v.predator, a.pn*v.prey + a.pp*v.predator}
}

// quad is four neighbouring unknowns: both species at night and then by day in one layer, or both
// species swimming down and then up between two layers.
type quad [4]float64

func quadAt(list []float64, i int) *quad { return (*quad)(list[4*i : 4*i+4]) }

func (q *quad) first() pair  { return pair{q[0], q[1]} }
func (q *quad) second() pair { return pair{q[2], q[3]} }

func (q *quad) set(first, second pair) {
	q[0], q[1], q[2], q[3] = first.prey, first.predator, second.prey, second.predator
}
