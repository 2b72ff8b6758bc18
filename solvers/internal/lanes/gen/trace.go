package main

import (
	"slices"

	"github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"
)

// operation is what a node does. Each rounds as IEEE 754 says and none is a fused multiply-add, so
// every processor gets the same bits.
type operation int

const (
	opLoad     operation = iota // what the place held when the section began
	opStore                     // place = a
	opConstant                  // a number that is the same in every lane
	opAdd                       // a + b
	opSub                       // a − b
	opMul                       // a × b
	opDiv                       // a / b
	opMax                       // a > b ? a : b
	opMin                       // a < b ? a : b
	opChoose                    // a > b ? c : d
	opNegate                    // −a; it is folded into whatever uses it
)

// place is a field of the head, or of a layer.
type place struct {
	inLayer bool
	below   int // 0 for the present layer and 1 for the next
	field   layout.Field
}

func head(field layout.Field) place { return place{field: field} }

// plus returns the place n fields further on.
func (p place) plus(n int) place {
	p.field += layout.Field(n)
	return p
}

// node is one operation on a number in every lane.
type node struct {
	op       operation
	args     [4]*node
	place    place   // of a load or a store
	constant float64 // of an opConstant
}

// num is a number in every lane. Arithmetic on it computes nothing, but adds a node to the trace.
type num = *node

func (n *node) operands() []*node {
	if end := slices.Index(n.args[:], nil); end >= 0 {
		return n.args[:end]
	}
	return n.args[:]
}

// repeat says for which layers a section runs. Its value is the step from one layer's index to the next.
type repeat int

const (
	once      repeat = 0
	downwards repeat = 1  // from the top to the last layer but one; afterwards, the present layer is the last
	upwards   repeat = -1 // from the last layer but one to the top
)

// section is a run of nodes without branches, in the order in which they were traced.
type section struct {
	repeat repeat
	nodes  []*node
}

// kernel is a function being traced.
type kernel struct {
	name      string
	layerSize layout.Field
	sections  []*section
	scratch   layout.Field // the first field of the head that is still free

	constants map[float64]place
	known     map[node]*node  // the nodes of this section, so that a repeated expression is computed once
	stored    map[place]*node // the number that this section last stored in each place
}

// tracing is the kernel that arithmetic adds to.
var tracing *kernel

// zero is the constant 0. Sums and products with it are simplified during tracing, so a term that a layer lacks costs
// no instruction.
var zero = &node{op: opConstant}

// trace records what body does.
func trace(name string, layerSize layout.Field, body func()) *kernel {
	tracing = &kernel{name: name, layerSize: layerSize, scratch: layout.Scratch, constants: map[float64]place{}}
	tracing.sections = []*section{{}} // sets the constants
	tracing.begin(once)
	body()
	for _, s := range tracing.sections {
		s.prune()
	}
	return tracing
}

func (k *kernel) begin(r repeat) {
	k.sections = append(k.sections, &section{repeat: r})
	k.known, k.stored = map[node]*node{}, map[place]*node{}
}

// record adds a node to the current section and returns it, or returns an equal node that is already there.
func (k *kernel) record(n node) *node {
	for i, arg := range n.operands() {
		n.args[i] = k.materialize(arg)
	}
	if k.known[n] == nil || n.op == opStore {
		k.known[n] = &n
		s := k.sections[len(k.sections)-1]
		s.nodes = append(s.nodes, &n)
	}
	return k.known[n]
}

// materialize turns a zero or a negation that could not be simplified away into a real operation.
func (k *kernel) materialize(n *node) *node {
	switch {
	case n == zero:
		return constant(0)
	case n.op == opNegate:
		return apply(opSub, zero, n.args[0])
	}
	return n
}

// prune drops the stores that a later one overwrites, and whatever no store needs.
func (s *section) prune() {
	needed, stored := map[*node]bool{}, map[place]bool{}
	for _, n := range slices.Backward(s.nodes) {
		if n.op == opStore && !stored[n.place] {
			needed[n], stored[n.place] = true, true
		}
		for _, arg := range n.operands() {
			needed[arg] = needed[arg] || needed[n]
		}
	}
	s.nodes = slices.DeleteFunc(s.nodes, func(n *node) bool { return !needed[n] })
}

// layer stands for the layer that a pass has reached. A pass's body is traced twice: once for the last layer, which has
// no flows, and once for the loop over all the others.
type layer struct{ last bool }

func (layer) at(field layout.Field) place   { return place{inLayer: true, field: field} }
func (layer) next(field layout.Field) place { return place{inLayer: true, below: 1, field: field} }

// passDown traces a pass that runs body for each layer from the top. Numbers can enter and leave body only through
// places. A pass starts at the layer where the last one ended, so passDown and passUp must alternate, in that order.
func passDown(body func(layer)) {
	tracing.begin(downwards)
	body(layer{})
	tracing.begin(once)
	body(layer{last: true})
}

// passUp is like passDown, from the bottom.
func passUp(body func(layer)) {
	body(layer{last: true})
	tracing.begin(upwards)
	body(layer{})
	tracing.begin(once)
}

// variable reserves n fields of the head and sets them to 0.
func variable(n int) place {
	p := head(tracing.scratch)
	tracing.scratch += layout.Field(n)
	for i := range n {
		p.plus(i).set(zero)
	}
	return p
}

func (p place) get() num {
	if n := tracing.stored[p]; n != nil {
		return n
	}
	return tracing.record(node{op: opLoad, place: p})
}

func (p place) set(n num) {
	tracing.stored[p] = n
	tracing.record(node{op: opStore, place: p, args: [4]*node{n}})
}

func constant(c float64) num {
	k := tracing
	if _, ok := k.constants[c]; !ok {
		k.constants[c] = head(k.scratch)
		k.scratch++
		n := &node{op: opConstant, constant: c}
		k.sections[0].nodes = append(k.sections[0].nodes, n, &node{op: opStore, place: k.constants[c], args: [4]*node{n}})
	}
	return k.constants[c].get()
}

func apply(op operation, args ...num) num {
	n := node{op: op}
	copy(n.args[:], args)
	return tracing.record(n)
}

func neg(a num) num {
	switch {
	case a == zero:
		return zero
	case a.op == opNegate:
		return a.args[0]
	}
	return &node{op: opNegate, args: [4]*node{a}}
}

// add sums its terms from left to right.
func add(a num, terms ...num) num {
	for _, b := range terms {
		switch {
		case a == zero:
			a = b
		case b == zero:
		case a.op == opNegate && b.op == opNegate:
			a = neg(apply(opAdd, neg(a), neg(b)))
		case a.op == opNegate:
			a = apply(opSub, b, neg(a))
		case b.op == opNegate:
			a = apply(opSub, a, neg(b))
		default:
			a = apply(opAdd, a, b)
		}
	}
	return a
}

// mul multiplies its factors from left to right.
func mul(a num, factors ...num) num {
	for _, b := range factors {
		switch {
		case a == zero || b == zero:
			a = zero
		case a.op == opNegate:
			a = neg(mul(neg(a), b))
		case b.op == opNegate:
			a = neg(mul(a, neg(b)))
		default:
			a = apply(opMul, a, b)
		}
	}
	return a
}

func sub(a, b num) num     { return add(a, neg(b)) }
func div(a, b num) num     { return apply(opDiv, a, b) }
func larger(a, b num) num  { return apply(opMax, a, b) }
func smaller(a, b num) num { return apply(opMin, a, b) }
func abs(a num) num        { return larger(a, neg(a)) }
func one() num             { return constant(1) }

// ifAbove is then in the lanes where a > b, and otherwise in the others.
func ifAbove(a, b, then, otherwise num) num { return apply(opChoose, a, b, then, otherwise) }
