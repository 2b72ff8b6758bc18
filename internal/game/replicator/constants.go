//go:build (amd64 || arm64) && !purego

package replicator

import "math"

// constantTable holds the constants that the assembly loads from memory, because its instructions cannot take them
// as immediate operands.
//
//nolint:unused // read by the assembly
type constantTable struct {
	lowHalfEnd                           [lanes]uint64 // a permutation that copies lane 3 to the four upper lanes
	sign                                 [2]uint64     // the sign bit of a float64
	lastLane                             uint64        // the index of the last lane
	one, scale, inverseScale, minFitness float64
	lowest, highest                      float64
	goesDown                             [lanes]uint8 // for each row of a diagonal tile, a mask of the lanes with j > i
}

//nolint:unused // read by the assembly
var constants = constantTable{
	lowHalfEnd: [lanes]uint64{0, 1, 2, 3, 3, 3, 3, 3},
	sign:       [2]uint64{1 << 63, 1 << 63},
	lastLane:   lanes - 1,
	one:        1, scale: frequencyScale, inverseScale: 1 / frequencyScale, minFitness: minFitness,
	lowest: -math.MaxFloat64, highest: math.MaxFloat64,
	goesDown: [lanes]uint8{0xfe, 0xfc, 0xf8, 0xf0, 0xe0, 0xc0, 0x80, 0},
}
