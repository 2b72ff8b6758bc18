// Package isa chooses the instruction set architecture (ISA) that the solvers' kernels use.
//
// A kernel is the inner loop of a solver, written once for each instruction set. All kernels of a solver give the
// same bits, so the choice affects only speed. [Selected] is the one place where it is made.
package isa

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"
)

// Variable is the name of the environment variable that forces an instruction set.
const Variable = "DIELSWEEP_KERNEL"

// Set is an instruction set. Its value is the name that selects it in [Variable].
type Set string

// The instruction sets that have kernels. Portable means plain Go, which runs on any processor.
const (
	AVX512   Set = "avx512"
	AVX2     Set = "avx2"
	NEON     Set = "neon"
	Portable Set = "portable"
)

// supported is the result of [Supported]. It is computed once so that [Selected] allocates nothing.
var supported = detect()

// detect asks the processor which sets it has. Both x86 sets also need the fused multiply-add instructions, which
// the replicator's kernels use. AVX512 needs AVX2 too, because a few problems are solved with the narrower kernel.
func detect() (sets []Set) {
	x86 := &cpu.X86
	if x86.HasAVX2 && x86.HasFMA {
		if x86.HasAVX512F && x86.HasAVX512DQ && x86.HasAVX512VL {
			sets = append(sets, AVX512)
		}
		sets = append(sets, AVX2)
	}
	if runtime.GOARCH == "arm64" {
		sets = append(sets, NEON)
	}
	return append(sets, Portable)
}

// Supported returns the sets that this processor can run, the fastest first. The last is always [Portable].
func Supported() []Set { return slices.Clone(supported) }

// Selected returns the set that [Variable] names, or the fastest supported set if the variable is empty. If it
// names a set that does not exist or that this processor lacks, Selected returns [Portable] and an error.
func Selected() (Set, error) { return selectFrom(supported, Set(os.Getenv(Variable))) }

// selectFrom is [Selected] for a processor that supports the given sets.
func selectFrom(sets []Set, named Set) (Set, error) {
	if named == "" {
		return sets[0], nil
	}
	if slices.Contains(sets, named) {
		return named, nil
	}
	problem := "names no kernel"
	if slices.Contains([]Set{AVX512, AVX2, NEON}, named) {
		problem = "is not supported by this processor"
	}
	usable := make([]string, len(sets))
	for i, set := range sets {
		usable[i] = string(set)
	}
	return Portable, fmt.Errorf("%s=%q %s: unset it, or choose from %s",
		Variable, named, problem, strings.Join(usable, ", "))
}
