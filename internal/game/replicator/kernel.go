package replicator

import (
	"cmp"

	"github.com/dielsweep/dielsweep/internal/isa"
)

//go:generate go run -C gen .

// kernel is the arithmetic of a step for one instruction set.
type kernel struct {
	// prepare does the O(M) part of a step. It finds the fitness and Δτ from the row and column sums, and adds to
	// the integrals of the profiles if those are being kept. It then sets both species' factors, floors and
	// weights, and clears their column sums.
	prepare func(*state)
	// reproduce makes a pass over one species. It raises each frequency to the floor, multiplies it by its factor,
	// and finds the row sums, the column sums and the total. For the inactive bands it only sets maxInactiveFactor.
	reproduce func(*population)
	// integrateAndReproduce is reproduce, but also adds each raised frequency, times the weight, to its integral.
	integrateAndReproduce func(*population)
}

// selectedKernel returns the kernel for [isa.Selected]. That is the portable one in a build without assembly.
func selectedKernel() (*kernel, error) {
	set, err := isa.Selected()
	return cmp.Or(assemblyKernels[set], &portable), err
}
