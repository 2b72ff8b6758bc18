//go:build !purego

package replicator

import (
	"math"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C gen .

var (
	avx2 = kernel{
		name:                  "avx2",
		supported:             cpu.X86.HasAVX2 && cpu.X86.HasFMA,
		assess:                assessAVX2,
		reproduce:             reproduceAVX2,
		integrateAndReproduce: integrateAndReproduceAVX2,
	}
	avx512 = kernel{
		name:                  "avx512",
		supported:             avx2.supported && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL,
		assess:                assessAVX512,
		reproduce:             reproduceAVX512,
		integrateAndReproduce: integrateAndReproduceAVX512,
	}
)

// constantTable holds what the assembly cannot write as an immediate operand.
//
//nolint:unused // read by the assembly
type constantTable struct {
	lowHalfEnd                       [lanes]uint64 // permutation that spreads lane 3 over the high half
	sign                             [2]uint64
	lastLane                         uint64
	one, unit, perUnit, leastFitness float64
	lowest, highest                  float64
	goesDown                         [lanes]uint8 // for each row of a diagonal tile, the lanes with j > i
}

//nolint:unused // read by the assembly
var constants = constantTable{
	lowHalfEnd: [lanes]uint64{0, 1, 2, 3, 3, 3, 3, 3},
	sign:       [2]uint64{1 << 63, 1 << 63},
	lastLane:   lanes - 1,
	one:        1, unit: unit, perUnit: 1 / unit, leastFitness: leastFitness,
	lowest: -math.MaxFloat64, highest: math.MaxFloat64,
	goesDown: [lanes]uint8{0xfe, 0xfc, 0xf8, 0xf0, 0xe0, 0xc0, 0x80, 0},
}

func assessAVX2(s *state)
func reproduceAVX2(p *population)
func integrateAndReproduceAVX2(p *population)

func assessAVX512(s *state)
func reproduceAVX512(p *population)
func integrateAndReproduceAVX512(p *population)
