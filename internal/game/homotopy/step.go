package homotopy

import "github.com/dielsweep/dielsweep/internal/numeric"

// These constants govern a step. They were chosen by trials on food webs of up to six species.
const (
	// The Jacobian is exact once the level of the barriers is below exactLevel.
	exactLevel = 1e-6

	// A step aims to take a share off the barriers, its cut. It takes the greatest cut after which no variable or slack
	// would have shrunk by more than smoothShrink times as much as the barriers, but no less than minCut.
	minCut, maxCut, maxExactCut = 0.5, 0.9, 0.99
	smoothShrink                = 4
	// A step is shortened if a variable would shrink by more than maxShrink times as much as the barriers.
	maxShrink = 10

	// The damping is multiplied by dampingRise, and raised to firstDamping, if the determinant has the wrong sign. It is
	// halved after any other step. Damping slows the iterate, so at slowingDamping it halves the cut too.
	firstDamping, dampingRise, slowingDamping = 0.1, 4, 10
)

// stepper takes steps along the path.
type stepper struct {
	problem
	system  newton
	damping float64
	// falling is 1 for each species whose barrier is to be cut, and 0 for the others.
	falling []float64
}

// step takes one step from an evaluated iterate, unless it finds that more damping is needed. It returns the largest
// relative change of a variable, or 1 if there was no step.
func (s *stepper) step() (change float64) {
	// Centring leads back to the path at the present barriers, and descent is the further change for a cut of 1.
	centring, descent := &s.system.directions[0], &s.system.directions[1]
	for v, x := range s.x {
		owner := s.owner[v]
		push := s.barrier[owner] * (1/x - s.inverseStart[v])
		centring.x[v], descent.x[v] = s.payoff[v]+push, -push*s.falling[owner]
	}
	s.system.solve(s.level < exactLevel, s.damping)
	cut := s.chooseCut()
	if s.system.reversed || !numeric.IsFinite(cut) {
		s.damping = max(firstDamping, dampingRise*s.damping)
		return 1
	}
	s.damping /= 2
	return s.advance(cut)
}

// chooseCut returns the cut of this step, or NaN if the directions are not finite. It also makes the directions of the
// variables relative to their values.
func (s *stepper) chooseCut() float64 {
	centring, descent := s.system.directions[0].x, s.system.directions[1].x
	cut, sum := maxCut, 0.0
	if s.level < exactLevel {
		cut = maxExactCut
	}
	// A value is multiplied by 1 + fixed + cut·perCut, which must be at least (1 − cut)/smoothShrink.
	limit := func(fixed, perCut float64) {
		room, use := 1+fixed-1.0/smoothShrink, -perCut-1.0/smoothShrink
		if room < 0 {
			cut = 0
		} else if use*cut > room {
			cut = room / use
		}
	}
	for v, x := range s.x {
		owner, inverse := s.owner[v], 1/x
		centring[v] *= inverse
		descent[v] *= inverse
		sum += centring[v] + descent[v]
		offCentre := s.barrier[owner] * inverse / s.z[v]
		limit(centring[v], descent[v])
		limit(offCentre-1-centring[v], -offCentre*s.falling[owner]-descent[v])
	}
	if least := minCut / (1 + s.damping/slowingDamping); cut < least || s.damping > 1 {
		cut = least
	}
	return cut + 0*sum // NaN if any element of a direction is not finite
}

// advance moves the iterate, and returns the largest relative change that the full step would make to a variable.
func (s *stepper) advance(cut float64) float64 {
	centring, descent := &s.system.directions[0], &s.system.directions[1]
	var least, most float64
	for v := range s.x {
		change := centring.x[v] + cut*descent.x[v]
		if centring.x[v] = change; change < least {
			least = change
		} else if change > most {
			most = change
		}
	}
	floor, length := (1-cut)/maxShrink, 1.0
	if 1+least < floor {
		length = (floor - 1) / least
	}
	// The slacks only scale the next Newton system, so they need not shorten the step, nor be shortened with it.
	for v, x := range s.x {
		owner, change := s.owner[v], centring.x[v]
		z := s.barrier[owner]*(1-cut*s.falling[owner])/x - s.z[v]*change
		if lowest := floor * s.z[v]; z < lowest {
			z = lowest
		}
		s.x[v], s.z[v] = x*(1+length*change), z
	}
	for i := range s.potential {
		s.potential[i] += length * (centring.potential[i] + cut*descent.potential[i])
	}
	for i := range s.fitness {
		s.fitness[i] += length * (centring.fitness[i] + cut*descent.fitness[i])
	}
	for i := range s.barrier {
		s.barrier[i] *= 1 - length*cut*s.falling[i]
	}
	s.level *= 1 - length*cut
	return max(most, -least)
}
