// Package isa says which vector instructions the solvers' kernels may use.
package isa

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"
)

// Variable names the environment variable that forces a kernel.
const Variable = "DIELSWEEP_KERNEL"

// Set is an instruction set, by the name that [Variable] gives it.
type Set string

// The instruction sets that have kernels.
const (
	AVX512   Set = "avx512"
	AVX2     Set = "avx2"
	NEON     Set = "neon"
	Portable Set = "portable"
)

// Supported lists those of this processor, the fastest first.
func Supported() (sets []Set) {
	x86 := &cpu.X86
	if x86.HasAVX2 && x86.HasAVX512F && x86.HasAVX512DQ && x86.HasAVX512VL {
		sets = append(sets, AVX512)
	}
	if x86.HasAVX2 {
		sets = append(sets, AVX2)
	}
	if runtime.GOARCH == "arm64" {
		sets = append(sets, NEON)
	}
	return append(sets, Portable)
}

// Preferred is the supported set that [Variable] names, or else the fastest.
func Preferred() Set {
	sets := Supported()
	return sets[max(0, slices.Index(sets, Set(os.Getenv(Variable))))]
}

// Selected returns the set that [Variable] names, or the fastest if it is unset. It is an error to
// name a set that does not exist, or that this processor lacks.
func Selected() (Set, error) {
	sets, named := Supported(), Set(os.Getenv(Variable))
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
	return "", fmt.Errorf("%s=%q %s: unset it, or choose from %s", Variable, named, problem, strings.Join(usable, ", "))
}
