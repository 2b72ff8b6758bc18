// Package isa says which vector instructions the solvers' kernels may use.
package isa

import (
	"os"
	"runtime"
	"slices"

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
