package nash

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/numeric"
)

// State says where both species are.
type State struct{ Prey, Predator Distribution }

// Resize gives both distributions m layers, reusing their memory. The shares are then arbitrary.
func (s *State) Resize(m int) {
	s.Prey.Resize(m)
	s.Predator.Resize(m)
}

// CopyFrom copies another state, which must have the same number of layers.
func (s *State) CopyFrom(other *State) {
	s.Prey.CopyFrom(&other.Prey)
	s.Predator.CopyFrom(&other.Predator)
}

// Distribution summarises a species' strategy matrix, which gives the share with night layer i and day
// layer j at position i × M + j. Fitness depends on that matrix only through its row sums, its column sums
// and the mean distance migrated, so these 2M + 1 numbers can stand in for all M².
type Distribution struct {
	Night, Day []float64 // the share in each layer; each list sums to 1
	Travel     float64   // the mean distance |i−j| between an animal's night and day layers, in layers
}

// Resize gives the distribution m layers, reusing its memory. The shares are then arbitrary.
func (d *Distribution) Resize(m int) {
	d.Night = numeric.Resized(d.Night, m)
	d.Day = numeric.Resized(d.Day, m)
}

// phase returns the shares at night or by day.
func (d *Distribution) phase(phase int) []float64 {
	if phase == atNight {
		return d.Night
	}
	return d.Day
}

// Normalize scales Night and Day so that each sums to 1, and returns what Night summed to before. Neither
// sum may be 0.
//
// It also sets the mean distance to the least that any strategy matrix with these shares can have. The
// share that must cross the boundary below layer k is |Σ_(i≤k) (x_i − y_i)|, and the least distance is the
// sum of that over the boundaries. [Distribution.JoinInDepthOrder] builds a matrix that attains it.
func (d *Distribution) Normalize() float64 {
	night, day := d.Night, d.Day[:len(d.Night)]
	var nightTotal, dayTotal float64
	for i := range night {
		nightTotal += night[i]
		dayTotal += day[i]
	}
	var crossing, distance float64
	for i := range night {
		distance += math.Abs(crossing)
		night[i] /= nightTotal
		day[i] /= dayTotal
		crossing += night[i] - day[i]
	}
	d.Travel = distance
	return nightTotal
}

// FromStrategyMatrix sets the distribution to the summary of an M × M strategy matrix. The distribution must
// have M layers already.
func (d *Distribution) FromStrategyMatrix(matrix []float64) {
	m := len(d.Night)
	clear(d.Day)
	d.Travel = 0
	for i := range m {
		d.Night[i] = 0
		for j, share := range matrix[i*m : (i+1)*m] {
			d.Night[i] += share
			d.Day[j] += share
			d.Travel += share * math.Abs(float64(i-j))
		}
	}
}

// JoinInDepthOrder fills in the strategy matrix in which the shallowest animals at night are also the
// shallowest by day. No matrix with the same night and day shares has a smaller mean distance. This is the
// north-west corner rule of the transportation problem.
func (d *Distribution) JoinInDepthOrder(matrix []float64) {
	m := len(d.Night)
	clear(matrix)
	// nightLeft and dayLeft are the shares in night layer i and in day layer j that are not paired yet.
	j, dayLeft := 0, d.Day[0]
	for i, nightLeft := range d.Night {
		for nightLeft > dayLeft && j < m-1 {
			matrix[i*m+j] = dayLeft
			nightLeft -= dayLeft
			j++
			dayLeft = d.Day[j]
		}
		// Rounding can leave a share of about 1e-16 with no day layer. It is dropped rather than put in the
		// bottom layer, where its fitness might be so low as to change the mean.
		share := min(nightLeft, dayLeft)
		matrix[i*m+j] = share
		dayLeft -= share
	}
}

// SetUniform puts an equal share in each layer, with no migration.
func (d *Distribution) SetUniform() {
	for i := range d.Night {
		d.Night[i] = 1 / float64(len(d.Night))
	}
	copy(d.Day, d.Night)
	d.Travel = 0
}

// CopyFrom copies another distribution, which must have the same number of layers.
func (d *Distribution) CopyFrom(other *Distribution) {
	copy(d.Night, other.Night)
	copy(d.Day, other.Day)
	d.Travel = other.Travel
}

// SameLayerProbability returns the chance that two animals of the species are in the same layer at a
// random time of day: (1−σ) Σ x_i² + σ Σ y_i².
func (d *Distribution) SameLayerProbability(sigma float64) float64 {
	return (1-sigma)*floats.Dot(d.Night, d.Night) + sigma*floats.Dot(d.Day, d.Day)
}

// Mean returns the mean over the population of a value that is given for each layer at night, and then for each by day.
// An animal's value is the sum of those of its two patches.
func (d *Distribution) Mean(values []float64) (sum float64) {
	night, day := values[:len(d.Night)], values[len(d.Night):][:len(d.Night)]
	for i := range night {
		sum += float64(d.Night[i]*night[i]) + float64(d.Day[i]*day[i])
	}
	return sum
}
