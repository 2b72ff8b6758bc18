package replicator

import (
	"fmt"
	"os"
	"strings"
)

//go:generate go run -C gen .

// kernelVariable names the environment variable that forces a kernel.
const kernelVariable = "DIELSWEEP_KERNEL"

// kernel is the arithmetic of a step for one instruction set.
type kernel struct {
	name      string
	supported bool // by this processor

	// assess finds fitness and Δτ from the row and column sums. It sets both species' factors, floors and weights,
	// and clears their column sums, after adding to the integrals of the profiles if those are being kept.
	assess func(*state)
	// reproduce raises each frequency to the floor, multiplies it by its factor, and sums rows, columns and total.
	// Of the dormant bands it only bounds the factors.
	reproduce func(*population)
	// integrateAndReproduce also adds each raised frequency, times the weight, to the integral.
	integrateAndReproduce func(*population)
}

// kernels lists the fastest first.
var kernels = [...]*kernel{&avx512, &avx2, &neon, &portable}

// chooseKernel returns the kernel that the environment names, or else the fastest that this processor supports.
func chooseKernel() (*kernel, error) {
	name := os.Getenv(kernelVariable)
	problem := "names no kernel"
	for _, k := range kernels {
		if k.supported && (name == "" || name == k.name) {
			return k, nil
		}
		if name == k.name {
			problem = "is not supported by this processor"
		}
	}
	var usable []string
	for _, k := range kernels {
		if k.supported {
			usable = append(usable, k.name)
		}
	}
	return nil, fmt.Errorf("%s=%q %s: unset it, or choose from %s", kernelVariable, name, problem, strings.Join(usable, ", "))
}
