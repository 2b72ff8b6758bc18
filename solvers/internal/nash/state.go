package nash

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// State says where both species are.
type State struct{ Prey, Predator Distribution }

// Resize makes room for m layers. The shares are then arbitrary.
func (s *State) Resize(m int) {
	s.Prey.resize(m)
	s.Predator.resize(m)
}

// Distribution is all that fitness depends on in a species' matrix of strategies.
type Distribution struct {
	Night, Day []float64 // the share in each layer; each list sums to 1
	Travel     float64   // the mean of |i−j|, in layers
}

func (d *Distribution) resize(m int) {
	d.Night = slices.Grow(d.Night[:0], m)[:m]
	d.Day = slices.Grow(d.Day[:0], m)[:m]
}

// Normalize turns Night and Day from amounts into shares and joins them in depth order, which
// sets Travel to the least that they allow. It returns the amount, which must not be 0.
func (d *Distribution) Normalize() float64 {
	night, day := d.Night, d.Day[:len(d.Night)]
	var nightTotal, dayTotal float64
	for i := range night {
		nightTotal += night[i]
		dayTotal += day[i]
	}
	var crossing, travel float64
	for i := range night {
		travel += math.Abs(crossing)
		night[i] /= nightTotal
		day[i] /= dayTotal
		crossing += night[i] - day[i]
	}
	d.Travel = travel
	return nightTotal
}

// FromStrategy takes the distribution from a night-major matrix of frequencies.
func (d *Distribution) FromStrategy(strategy []float64) {
	m := len(d.Night)
	clear(d.Day)
	d.Travel = 0
	for i := range m {
		d.Night[i] = 0
		for j, share := range strategy[i*m : (i+1)*m] {
			d.Night[i] += share
			d.Day[j] += share
			d.Travel += share * math.Abs(float64(i-j))
		}
	}
}

// JoinInDepthOrder fills the night-major matrix in which the shallowest animals at night are also
// the shallowest by day. No matrix with these night and day shares has less travel.
func (d *Distribution) JoinInDepthOrder(strategy []float64) {
	m := len(d.Night)
	clear(strategy)
	j, room := 0, d.Day[0]
	for i, left := range d.Night {
		for left > room && j < m-1 {
			strategy[i*m+j] = room
			left -= room
			j++
			room = d.Day[j]
		}
		// Rounding can leave about 1e-16 with no room by day. It is dropped, since the
		// bottom layer may be a ruinous place to put it.
		share := min(left, room)
		strategy[i*m+j] = share
		room -= share
	}
}

// Spread puts an equal share in each layer, with no migration.
func (d *Distribution) Spread() {
	for i := range d.Night {
		d.Night[i] = 1 / float64(len(d.Night))
	}
	copy(d.Day, d.Night)
	d.Travel = 0
}

// Set copies a distribution over as many layers.
func (d *Distribution) Set(from *Distribution) {
	copy(d.Night, from.Night)
	copy(d.Day, from.Day)
	d.Travel = from.Travel
}

// Concentration is the chance that two animals share a layer, where sigma is the daylight share.
func (d *Distribution) Concentration(sigma float64) float64 {
	return (1-sigma)*floats.Dot(d.Night, d.Night) + sigma*floats.Dot(d.Day, d.Day)
}
