package replicator

import "unsafe"

// lanes is the number of layers in a band. It fixes the order of every sum, so it is the same for all kernels,
// whatever the width of their registers.
const lanes = 8

// vector holds one value for each layer of a band, and fills one cache line.
type vector [lanes]float64

// tile holds the strategies that join one band of night layers (rows) to one band of day layers (columns).
type tile [lanes]vector

// split is a matrix that is a night term plus a day term on either side of its diagonal:
// nightDown_i + dayDown_j for a strategy that goes down at dawn (j > i), and nightUp_i + dayUp_j for the rest.
// For F_ij = u_i + v_j − s|i−j| the terms are u_i + si, v_j − sj, u_i − si and v_j + sj.
type split struct {
	nightDown, dayDown, nightUp, dayUp vector
}

// band is what one species keeps for eight neighbouring layers.
type band struct {
	night, day                   vector // row and column sums of the frequencies
	nightEncounter, dayEncounter vector // fitness per share of the other species in the layer
	// base is the part of fitness that never changes. It is NaN past the last layer, where a vector minimum or
	// maximum then ignores it.
	base split
	// terms is first the fitness F, and then the factor (1 + Δτ F) · unit/total that the next pass applies.
	terms split
	floor vector // the floor on the scale of the stored frequencies; 0 past the last layer, which keeps the padding 0

	// Σ Δτ · night and Σ Δτ · day over the steps of the mean, and the like sum of each times its term of F's up form.
	nightIntegral, dayIntegral, upFitnessIntegral vector
}

// population is one species.
//
// Its total is known only at the end of a pass, so renormalising and the floor are left to the next one: the true
// frequency is max(stored/total, floor).
type population struct {
	frequency []tile // in the order of tileIndex
	integral  []tile // Σ Δτ · frequency over the steps of the mean
	bands     []band
	last      *band   // of bands
	lastRows  int     // layers in the last band, 1 to 8
	total     float64 // of the stored frequencies
	weight    float64 // of the stored frequencies in the integral: Δτ · unit/total

	migration       float64 // s, the cost of one layer
	fitnessIntegral float64 // Σ Δτ · mean F over the steps of the mean, times unit

	dormant       int     // the number of night bands, at the bottom, that passes leave out; their frequencies are stored as 0
	firstDormant  *band   // or nil
	dormantFactor float64 // in the last pass, no dormant strategy's factor was above this
	dormantTime   float64 // Σ Δτ that is not yet in the dormant strategies' integrals
}

// tileIndex stores tiles in the order of a pass: by night band, and within one the diagonal tile first.
func tileIndex(bands, night, day int) int {
	switch {
	case day == night:
		return night * bands
	case day < night:
		return night*bands + day + 1
	}
	return night*bands + day
}

// arena hands out memory that starts on a cache line. A vector that straddles two costs two accesses.
type arena struct{ free, all []float64 }

func (a *arena) reset(bytes int) {
	const line = unsafe.Sizeof(vector{})
	a.all = zeroed(a.all, bytes/8+lanes)
	a.free = a.all[-uintptr(unsafe.Pointer(&a.all[0]))%line/8:]
}

func take[T tile | band](a *arena, n int) []T {
	var element T
	taken := a.free[:n*int(unsafe.Sizeof(element))/8]
	a.free = a.free[len(taken):]
	return unsafe.Slice((*T)(unsafe.Pointer(&taken[0])), n)
}

// allocate gives both species zeroed memory for the given number of layers.
func (a *arena) allocate(layers int, prey, predator *population) {
	bands := (layers + lanes - 1) / lanes
	tiles := bands * bands
	a.reset(4*tiles*int(unsafe.Sizeof(tile{})) + 2*bands*int(unsafe.Sizeof(band{})))
	*prey, *predator = population{}, population{}
	prey.frequency, predator.frequency = take[tile](a, tiles), take[tile](a, tiles)
	prey.integral, predator.integral = take[tile](a, tiles), take[tile](a, tiles)
	prey.bands, predator.bands = take[band](a, bands), take[band](a, bands)
	prey.last, predator.last = &prey.bands[bands-1], &predator.bands[bands-1]
	prey.lastRows = layers - (bands-1)*lanes
	predator.lastRows = prey.lastRows
}
