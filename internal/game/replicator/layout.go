package replicator

import "unsafe"

// lanes is the number of layers in a band. It fixes the order of every sum, so it is the same for all kernels,
// whatever the width of their registers. If M is not a multiple of it, the last band ends in padding.
const lanes = 8

// vector holds one value for each layer of a band, and fills one cache line.
type vector [lanes]float64

// tile holds the strategies that join one band of night layers (rows) to one band of day layers (columns).
type tile [lanes]vector

// split holds one band's part of a matrix that is a night term plus a day term on either side of its diagonal. The
// down form, nightDown_i + dayDown_j, applies to the strategies that go down at dawn (j > i). The up form,
// nightUp_i + dayUp_j, applies to the others.
//
// For F_ij = u_i + v_j − s|i−j|, the four terms are u_i + si, v_j − sj, u_i − si and v_j + sj.
type split struct {
	nightDown, dayDown, nightUp, dayUp vector
}

// band holds one species' values for eight neighbouring layers.
type band struct {
	night, day                   vector // row and column sums of the frequencies
	nightEncounter, dayEncounter vector // the change of fitness per share of the other species in the layer
	// base is the part of fitness that never changes. It is NaN in the padding, so that the kernels' searches for a
	// minimum or a maximum ignore those lanes.
	base split
	// terms first holds the fitness F. The kernel's prepare function then turns it into the factor that the next
	// pass applies, (1 + Δτ F) · frequencyScale/total, which also renormalises.
	terms split
	// floor is the floor on the scale of the stored frequencies. It is 0 in the padding, whose frequencies must
	// stay 0.
	floor vector

	// These are the integrals of night, of day, and of night·nightUp + day·dayUp, where the terms are those of F.
	// See mean.go.
	nightIntegral, dayIntegral, upFitnessIntegral vector
}

// population is the state of one species.
//
// The total of its frequencies is known only at the end of a pass. Renormalising and applying the floor are
// therefore left to the next pass, and the true frequency is max(stored/total, floor).
type population struct {
	frequency []tile // the stored frequencies, in the order of tileIndex
	integral  []tile // Σ Δτ · frequency over the steps of the mean
	bands     []band
	last      *band   // the last of bands
	lastRows  int     // layers in the last band, 1 to 8
	total     float64 // the sum of the stored frequencies
	weight    float64 // Δτ · frequencyScale/total, by which a pass weights what it adds to integral

	migrationCost   float64 // s, the cost of migrating by one layer
	fitnessIntegral float64 // Σ Δτ · mean F over the steps of the mean, times frequencyScale

	// The deepest night bands may be inactive (see inactive.go). Their frequencies are then stored as 0.
	inactiveBands     int     // how many there are
	firstInactive     *band   // the shallowest of them, or nil
	maxInactiveFactor float64 // an upper bound on their strategies' factors in the last pass
	inactiveTime      float64 // the Σ Δτ that has not yet been added to their integrals
}

// tileIndex returns the index of the tile that joins a night band to a day band, out of the given number of bands.
// Tiles are stored in the order in which a pass visits them: by night band, and within one the diagonal tile first.
func tileIndex(bands, night, day int) int {
	switch {
	case day == night:
		return night * bands
	case day < night:
		return night*bands + day + 1
	}
	return night*bands + day
}

// arena allocates memory that is aligned to cache lines, because a vector that straddles two lines costs two
// accesses.
type arena struct{ free, all []float64 }

// reset discards all allocations, and makes the given number of zeroed bytes available.
func (a *arena) reset(bytes int) {
	const line = unsafe.Sizeof(vector{})
	a.all = zeroed(a.all, bytes/8+lanes)
	a.free = a.all[-uintptr(unsafe.Pointer(&a.all[0]))%line/8:]
}

// take allocates n elements from the arena. Neither type holds pointers, so memory for float64 values can hold
// them.
func take[T tile | band](a *arena, n int) []T {
	var element T
	taken := a.free[:n*int(unsafe.Sizeof(element))/8]
	a.free = a.free[len(taken):]
	return unsafe.Slice((*T)(unsafe.Pointer(&taken[0])), n)
}

// allocate gives each species zeroed memory for the given number of layers.
func (a *arena) allocate(layers int, species []*population) {
	bands := (layers + lanes - 1) / lanes
	tiles := bands * bands
	a.reset(len(species) * (2*tiles*int(unsafe.Sizeof(tile{})) + bands*int(unsafe.Sizeof(band{}))))
	for _, p := range species {
		*p = population{frequency: take[tile](a, tiles), lastRows: layers - (bands-1)*lanes}
	}
	for _, p := range species {
		p.integral = take[tile](a, tiles)
	}
	for _, p := range species {
		p.bands = take[band](a, bands)
		p.last = &p.bands[bands-1]
	}
}
