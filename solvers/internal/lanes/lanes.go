// Package lanes takes the interior-point step of package chain for several problems at once. A lane is one element of
// the processor's vectors, and each lane holds one problem. A kernel is the code of the step for one instruction set.
//
// Read lanes.go first, and then package layout for the memory that the kernels work on. The step_* files are generated
// by the program in ./gen, which is where the step is written.
//
// No lane reads another, and all kernels round in the same way. So a problem's iterates are the same, to the bit, in
// any lane of any kernel.
package lanes

import (
	"math"
	"slices"
	"unsafe"

	"github.com/dielsweep/dielsweep/internal/isa"
	"github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"
)

//go:generate go run ./gen

// Kind is a kind of problem.
type Kind int

// The kinds that have a step.
const (
	Game Kind = iota
	Steady
)

var layerSizes = [...]int{Game: int(layout.GameLayerSize), Steady: int(layout.SteadyLayerSize)}

// stepFunc takes one step in every lane. links is the number of layers less one. The layers' memory must have space for
// one more layer, whose address a kernel may compute.
type stepFunc func(head, layers []float64, links int)

// kernel holds the step for each [Kind] of problem, for one instruction set. width is its number of lanes.
type kernel struct {
	width int
	steps [len(layerSizes)]stepFunc
}

var portable = kernel{1, [...]stepFunc{gamePortable, steadyPortable}}

// choose is the portable kernel's form of a vector comparison and blend.
func choose(a, b, then, otherwise float64) float64 {
	if a > b {
		return then
	}
	return otherwise
}

// maxCachedLayers is the most layers, summed over the lanes, for which a wider kernel is faster. A layer takes about
// 500 bytes, so many more would not fit in the processor's last-level cache.
const maxCachedLayers = 12_000

// Bank is a set of lanes for problems of one kind and size. The zero value is ready for [Bank.Reset].
type Bank struct {
	set                 isa.Set
	step                stepFunc
	width, size, stride int       // the numbers of lanes, of layers, and of values in a layer of all lanes
	head, layers        []float64 // parts of memory, aligned to a cache line
	memory              []float64
}

// Reset empties the bank, and sets it up for about this many problems with m ≥ 2 layers each.
func (b *Bank) Reset(kind Kind, m, problems int) {
	if b.set == "" {
		// An invalid choice is reported by solvers.New, before any bank is used. It selects the portable kernel.
		b.set, _ = isa.Selected()
	}
	k := kernelFor(b.set, min(problems, maxCachedLayers/m))
	b.step, b.width, b.size, b.stride = k.steps[kind], k.width, m, k.width*layerSizes[kind]

	const cacheLine = 8 // numbers
	headSize := k.width * int(layout.HeadSize)
	n := cacheLine + headSize + (m+1)*b.stride
	b.memory = slices.Grow(b.memory[:0], n)[:n]
	aligned := b.memory[-uintptr(unsafe.Pointer(&b.memory[0]))/8%cacheLine:]
	b.head, b.layers = aligned[:headSize], aligned[headSize:]
	for i := range b.width {
		b.Lane(i).Disable()
	}
}

// Width is the number of lanes.
func (b *Bank) Width() int { return b.width }

// Step takes one predictor-corrector step in every lane.
func (b *Bank) Step() { b.step(b.head, b.layers, b.size-1) }

// Lane is one lane of a bank.
type Lane struct {
	bank  *Bank
	index int
}

// Lane returns lane i.
func (b *Bank) Lane(i int) Lane { return Lane{b, i} }

// Disable marks a lane as unused, by making the next step turn its numbers into NaN. If a finished problem were stepped
// further, its numbers would become subnormal, which slows down every lane on some processors.
func (l Lane) Disable() { l.Head().Set(layout.Fraction, math.NaN()) }

// Head returns the numbers of the problem as a whole.
func (l Lane) Head() Record { return Record{l.bank.head[l.index:], l.bank.width} }

// Layer returns the numbers of layer i.
func (l Lane) Layer(i int) Record {
	return Record{l.bank.layers[i*l.bank.stride+l.index:], l.bank.width}
}

// Record is one lane's numbers in the head or in a layer.
type Record struct {
	numbers []float64
	width   int
}

// Get returns a field.
func (r Record) Get(f layout.Field) float64 { return r.numbers[int(f)*r.width] }

// Set sets a field.
func (r Record) Set(f layout.Field, v float64) { r.numbers[int(f)*r.width] = v }

// Pair returns field f and the next.
func (r Record) Pair(f layout.Field) (first, second float64) { return r.Get(f), r.Get(f + 1) }

// SetPair sets field f and the next.
func (r Record) SetPair(f layout.Field, first, second float64) {
	r.Set(f, first)
	r.Set(f+1, second)
}

// SetFirst sets the record's first len(values) fields.
func (r Record) SetFirst(values []float64) {
	at := 0
	for _, v := range values {
		r.numbers[at] = v
		at += r.width
	}
}
