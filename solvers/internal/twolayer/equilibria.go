package twolayer

import (
	"errors"
	"math"
)

// maxSplits limits the search to some tens of milliseconds. Ordinary points need fewer than ten.
const maxSplits = 200_000

var (
	errOverflow   = errors.New("the payoffs overflow: the parameters are too extreme for double precision")
	errUnresolved = errors.New("ΔS stays so near 0 over a range of shares that its roots cannot be told apart")
)

// equilibrium is a share at which selection rests.
type equilibrium struct {
	share  float64
	stable bool
	onward int // the sign of ΔS from here to the next equilibrium
}

// search finds every equilibrium. It halves [0, 1] until the bound on the curvature of ΔS shows
// that each piece holds no root or is monotone, and follows the sign of ΔS over the pieces.
type search struct {
	game   game
	found  []equilibrium
	splits int

	signed  state   // the last state passed at which the sign of ΔS is known
	touched float64 // a later share at which ΔS is 0 to within rounding, or else NaN
}

// run returns the equilibria in order, or none if ΔS is 0 everywhere. They are valid until the
// next run.
func (s *search) run(none, all *state) ([]equilibrium, error) {
	if math.IsInf(s.game.depletion, 0) {
		return nil, errOverflow
	}
	if s.neutral(none, all) {
		return nil, nil
	}
	s.found = append(s.found[:0], equilibrium{share: 0})
	s.splits, s.signed, s.touched = 0, state{}, math.NaN()
	s.pass(none)
	if err := s.cover(none, all); err != nil {
		return nil, err
	}
	s.found = append(s.found, equilibrium{share: 1, stable: s.signed.sign() > 0})
	return s.found, nil
}

// neutral reports whether neither strategy has an advantage at any share. ΔS is analytic, with few
// roots unless it vanishes everywhere.
func (s *search) neutral(none, all *state) bool {
	if none.sign() != 0 || all.sign() != 0 {
		return false
	}
	// Grazing can confine all that happens to the smallest shares.
	for share := 0.9; share*(1+s.game.depletion) > 0.01; share *= 0.7 {
		if between := s.game.at(share); between.sign() != 0 {
			return false
		}
	}
	return true
}

// cover passes over (left, right].
func (s *search) cover(left, right *state) error {
	// ΔS departs from its chord by at most sag, and its slope from the chord's by 4·sag/width.
	width := right.share - left.share
	sag := s.game.bend(left, right) * width * width / 8
	if !(sag+left.noise+right.noise <= math.MaxFloat64) {
		return errOverflow
	}
	rootless := left.sign()*right.sign() > 0 && sag < min(math.Abs(left.advantage), math.Abs(right.advantage))
	monotone := 4*sag < math.Abs(right.advantage-left.advantage)
	if rootless || monotone || sag <= min(left.noise, right.noise) {
		s.pass(right)
		return nil
	}
	if s.splits++; s.splits > maxSplits {
		return errUnresolved
	}
	middle := s.game.at(left.share + width/2)
	if err := s.cover(left, &middle); err != nil {
		return err
	}
	return s.cover(&middle, right)
}

// pass moves on to the next state and records the equilibrium that lay before it, if any.
func (s *search) pass(next *state) {
	before, after := s.signed.sign(), next.sign()
	switch {
	case after == 0:
		s.touched = next.share
		return
	case before == 0:
		s.found[0].stable, s.found[0].onward = after < 0, after
	case before != after:
		s.found = append(s.found, equilibrium{share: s.root(&s.signed, next), stable: after < 0, onward: after})
	case !math.IsNaN(s.touched):
		// A tangent root repels on one side.
		s.found = append(s.found, equilibrium{share: s.touched, onward: after})
	}
	s.signed, s.touched = *next, math.NaN()
}

// root finds the share at which ΔS changes sign between two states, by false position with
// Anderson and Björck's damping of the end that stays put. Every fourth step bisects, in case ΔS
// spans many orders of magnitude.
func (s *search) root(left, right *state) float64 {
	far, atFar := left.share, left.advantage
	near, atNear := right.share, right.advantage
	for step := 1; ; step++ {
		share := near + (far-near)*(atNear/(atNear-atFar))
		if step%4 == 0 || share == near || share == far {
			share = (near + far) / 2
		}
		trial := s.game.at(share)
		if math.Abs(trial.advantage) <= trial.noise/4 || math.Abs(far-near) <= 4*epsilon*share || share == near || share == far {
			return share
		}
		switch damping := 1 - trial.advantage/atNear; {
		case (trial.advantage < 0) != (atNear < 0):
			far, atFar = near, atNear
		case damping > 0:
			atFar *= damping
		default:
			atFar /= 2
		}
		near, atNear = share, trial.advantage
	}
}
