package main

import (
	"log"
	"maps"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"
)

// workingRegisters is the number of registers that are kept for intermediate results, and never pinned to a variable.
const workingRegisters = 12

// allocator assigns registers for one section, and writes its instructions. When it runs out of registers, it spills
// the number whose next use is furthest away (Belady's rule).
type allocator struct {
	out backEnd

	uses     map[*node][]int // the positions of the nodes that have yet to read it
	contents []*node         // the number in each register
	inMemory map[*node]place // the place that holds a copy of a number
	pinned   map[place]int   // the register that stands in for a variable throughout a loop
	bound    map[*node]place // the pinned variable in which a number will be stored
	working  int             // the registers from here on are pinned
	spills   layout.Field    // the first field of the head that is free for spilled numbers

	direction  int // 1 in a loop down the layers, −1 in a loop up, and 0 outside a loop
	prefetched []layout.Field
}

// emit writes a kernel.
func emit(k *kernel, out backEnd) {
	out.begin(k)
	for _, s := range k.sections {
		a := allocator{
			out: out, contents: make([]*node, out.registers()), working: out.registers(), spills: k.scratch,
			uses: map[*node][]int{}, inMemory: map[*node]place{}, pinned: map[place]int{}, bound: map[*node]place{},
		}
		if s.repeat == once {
			a.write(s.nodes)
			continue
		}
		variables := a.pin(s.nodes)
		for _, p := range variables {
			out.load(a.pinned[p], p)
		}
		a.direction = int(s.repeat)
		out.loop(s.repeat, func() { a.write(s.nodes) })
		for _, p := range variables {
			out.store(p, a.pinned[p])
		}
	}
	out.end()
}

// pin reserves a register for each field of the head that a loop both reads and writes, while registers last.
func (a *allocator) pin(nodes []*node) (variables []place) {
	loads := map[place]*node{}
	for _, n := range nodes {
		switch {
		case n.op == opLoad:
			loads[n.place] = n
		case n.op == opStore && !n.place.inLayer && loads[n.place] != nil && a.working > workingRegisters:
			a.working--
			a.pinned[n.place], a.contents[a.working], a.bound[n.args[0]] = a.working, loads[n.place], n.place
			variables = append(variables, n.place)
		}
	}
	return variables
}

func (a *allocator) write(nodes []*node) {
	for i, n := range nodes {
		for _, arg := range n.operands() {
			a.uses[arg] = append(a.uses[arg], i)
		}
		if n.op == opLoad && a.register(n) < 0 {
			a.inMemory[n] = n.place
		}
	}
	for _, n := range nodes {
		switch n.op {
		case opLoad: // left until the number is used
			a.prefetch(n.place)
		case opStore:
			a.prefetch(n.place)
			a.store(n.place, n.args[0])
		case opConstant:
			a.out.constant(a.destination(n, nil), n.constant)
		default:
			a.compute(n)
		}
	}
}

// prefetch requests the same field of the loop's next layer, once for each field. The fields that a pass uses are too
// scattered for the processor's own prefetcher to predict.
func (a *allocator) prefetch(p place) {
	if a.direction == 0 || !p.inLayer || slices.Contains(a.prefetched, p.field) {
		return
	}
	a.prefetched = append(a.prefetched, p.field)
	p.below += a.direction
	a.out.prefetch(p)
}

func (a *allocator) compute(n *node) {
	args := slices.Clone(n.operands())
	if (n.op == opAdd || n.op == opMul) && a.readOnce(args[0]) {
		args[0], args[1] = args[1], args[0]
	}
	var sources []operand
	for i, arg := range args {
		if i == 1 && a.out.readsMemory() && a.readOnce(arg) {
			sources = append(sources, operand{inMemory: true, place: a.inMemory[arg]})
		} else {
			sources = append(sources, operand{register: a.fetch(arg)})
		}
	}
	register := a.destination(n, args)
	a.out.compute(n.op, register, sources)
	for _, arg := range args {
		a.used(arg)
	}
}

func (a *allocator) store(p place, n *node) {
	source := a.fetch(n)
	register, isPinned := a.pinned[p]
	if !isPinned {
		a.preserve(p)
		a.out.store(p, source)
		a.inMemory[n] = p
	} else if register != source {
		if old := a.contents[register]; a.live(old) {
			spare := a.freeRegister()
			a.out.move(spare, register)
			a.contents[spare] = old
		}
		a.out.move(register, source)
		a.contents[register] = nil
	}
	a.used(n)
}

// preserve is called before a place is overwritten. If the number there is still needed, it loads it into a register.
func (a *allocator) preserve(p place) {
	for n, inMemory := range maps.Clone(a.inMemory) { // at most one matches
		if inMemory == p {
			if a.live(n) {
				a.fetch(n)
			}
			delete(a.inMemory, n)
		}
	}
}

func (a *allocator) register(n *node) int  { return slices.Index(a.contents, n) }
func (a *allocator) live(n *node) bool     { return len(a.uses[n]) > 0 }
func (a *allocator) used(n *node)          { a.uses[n] = a.uses[n][1:] }
func (a *allocator) readOnce(n *node) bool { return a.register(n) < 0 && len(a.uses[n]) == 1 }

// fetch returns a register that holds n.
func (a *allocator) fetch(n *node) int {
	if a.register(n) < 0 {
		inMemory, ok := a.inMemory[n]
		if !ok {
			log.Fatal("a number is used outside the section that computed it: pass it through a variable")
		}
		register := a.freeRegister()
		a.out.load(register, inMemory)
		a.contents[register] = n
	}
	return a.register(n)
}

// destination chooses the register for a result. If the result will be stored in a pinned variable whose old value is
// no longer needed, it chooses that variable's register, which saves a move.
func (a *allocator) destination(n *node, args []*node) int {
	isDead := func(old *node) bool {
		uses := a.uses[old]
		return len(uses) == 0 || slices.Contains(args, old) && uses[0] == uses[len(uses)-1]
	}
	register := slices.IndexFunc(a.contents[:a.working], isDead)
	if p, ok := a.bound[n]; ok && isDead(a.contents[a.pinned[p]]) {
		register = a.pinned[p]
	} else if register < 0 {
		register = a.freeRegister()
	}
	a.contents[register] = n
	return register
}

// freeRegister returns an empty working register. It spills the register's number if that is still needed.
func (a *allocator) freeRegister() int {
	nextUse := func(register int) int {
		if n := a.contents[register]; a.live(n) {
			return a.uses[n][0]
		}
		return math.MaxInt
	}
	best := 0
	for register := range a.working {
		if nextUse(register) > nextUse(best) {
			best = register
		}
	}
	n := a.contents[best]
	if _, isInMemory := a.inMemory[n]; a.live(n) && !isInMemory {
		a.inMemory[n] = a.spillPlace()
		a.out.store(a.inMemory[n], best)
	}
	a.contents[best] = nil
	return best
}

// spillPlace returns a field of the head that holds no number that is still needed.
func (a *allocator) spillPlace() place {
	taken := map[place]bool{}
	for n, inMemory := range a.inMemory {
		taken[inMemory] = taken[inMemory] || a.live(n)
	}
	for field := a.spills; field < layout.HeadSize; field++ {
		if !taken[head(field)] {
			return head(field)
		}
	}
	log.Fatal("the head is full: raise layout.HeadSize")
	return place{}
}
