//go:build (amd64 || arm64) && !purego

package replicator

import "math"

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
