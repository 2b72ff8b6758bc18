package twolayer

import (
	"errors"
	"math"
)

// maxSplits limits how often the search halves an interval, which bounds it to some tens of milliseconds. Ordinary
// points need fewer than ten splits.
const maxSplits = 200_000

var (
	errOverflow   = errors.New("the payoffs overflow: the parameters are too extreme for double precision")
	errUnresolved = errors.New("ΔS stays so near 0 over a range of shares that its roots cannot be told apart")
)

// equilibrium is a share that selection does not change.
type equilibrium struct {
	share     float64
	stable    bool
	signAfter int // the sign of ΔS from here to the next equilibrium
}

// rootSearch finds every equilibrium. A scan on a grid could miss two roots that lie close together. So it halves
// [0, 1] until a bound on the curvature of ΔS shows that each interval has no root or that ΔS is monotone on it. It
// visits the ends of those intervals from left to right, and records a root wherever the sign of ΔS changes.
type rootSearch struct {
	game   game
	found  []equilibrium
	splits int

	lastSigned payoffs // the last share visited at which ΔS is clearly positive or negative
	zeroShare  float64 // a share visited since then at which ΔS is 0 to within rounding, or NaN
}

// run returns the equilibria in increasing order, given the payoffs at x = 0 and x = 1. It returns no equilibria if
// ΔS is 0 everywhere. The list is valid until the next run.
func (s *rootSearch) run(allMigrate, allStay *payoffs) ([]equilibrium, error) {
	if math.IsInf(s.game.depletion, 0) {
		return nil, errOverflow
	}
	if s.isNeutral(allMigrate, allStay) {
		return nil, nil
	}
	s.found = append(s.found[:0], equilibrium{share: 0})
	s.splits, s.lastSigned, s.zeroShare = 0, payoffs{}, math.NaN()
	s.visit(allMigrate)
	if err := s.searchInterval(allMigrate, allStay); err != nil {
		return nil, err
	}
	s.found = append(s.found, equilibrium{share: 1, stable: s.lastSigned.sign() > 0})
	return s.found, nil
}

// isNeutral reports whether ΔS is 0 at every share. A few samples are enough to tell, because ΔS is analytic and
// has few roots unless it is 0 everywhere.
func (s *rootSearch) isNeutral(allMigrate, allStay *payoffs) bool {
	if allMigrate.sign() != 0 || allStay.sign() != 0 {
		return false
	}
	// Under heavy grazing the payoffs are all but 0 except at the smallest shares. So the samples fall
	// geometrically, to well below 1/depletion.
	for share := 0.9; share*(1+s.game.depletion) > 0.01; share *= 0.7 {
		if between := s.game.payoffsAt(share); between.sign() != 0 {
			return false
		}
	}
	return true
}

// searchInterval records the equilibria between left, which has been visited, and right. It also stops splitting
// where ΔS is a straight line to within rounding.
func (s *rootSearch) searchInterval(left, right *payoffs) error {
	// ΔS differs from the chord between the two ends by at most maxDeviation, and its slope differs from the
	// chord's by at most 4·maxDeviation/width.
	width := right.share - left.share
	maxDeviation := s.game.curvatureBound(left, right) * width * width / 8
	if !(maxDeviation+left.roundingError+right.roundingError <= math.MaxFloat64) {
		return errOverflow
	}
	rootless := left.sign()*right.sign() > 0 &&
		maxDeviation < min(math.Abs(left.advantage), math.Abs(right.advantage))
	monotone := 4*maxDeviation < math.Abs(right.advantage-left.advantage)
	if rootless || monotone || maxDeviation <= min(left.roundingError, right.roundingError) {
		s.visit(right)
		return nil
	}
	if s.splits++; s.splits > maxSplits {
		return errUnresolved
	}
	middle := s.game.payoffsAt(left.share + width/2)
	if err := s.searchInterval(left, &middle); err != nil {
		return err
	}
	return s.searchInterval(&middle, right)
}

// visit moves the search on to the next share. If there is an equilibrium between the last share with a known sign
// and this one, visit records it.
func (s *rootSearch) visit(next *payoffs) {
	before, after := s.lastSigned.sign(), next.sign()
	switch {
	case after == 0:
		s.zeroShare = next.share
		return
	case before == 0:
		// This is the first known sign, so it decides whether x = 0 is stable.
		s.found[0].stable, s.found[0].signAfter = after < 0, after
	case before != after:
		root := s.findRoot(&s.lastSigned, next)
		s.found = append(s.found, equilibrium{share: root, stable: after < 0, signAfter: after})
	case !math.IsNaN(s.zeroShare):
		// ΔS touched 0 without crossing it. Selection leads away from such a root on one side, so it is unstable.
		s.found = append(s.found, equilibrium{share: s.zeroShare, signAfter: after})
	}
	s.lastSigned, s.zeroShare = *next, math.NaN()
}

// findRoot returns the share between left and right at which ΔS changes sign. It uses false position in the form of
// Anderson and Björck, which scales down the value at an end of the bracket that is kept. Every fourth step is a
// bisection, because false position is slow where ΔS spans many orders of magnitude.
func (s *rootSearch) findRoot(left, right *payoffs) float64 {
	older, atOlder := left.share, left.advantage
	newer, atNewer := right.share, right.advantage
	for step := 1; ; step++ {
		share := newer + (older-newer)*(atNewer/(atNewer-atOlder))
		if step%4 == 0 || share == newer || share == older {
			share = (newer + older) / 2
		}
		trial := s.game.payoffsAt(share)
		if math.Abs(trial.advantage) <= trial.roundingError/4 || math.Abs(older-newer) <= 4*epsilon*share ||
			share == newer || share == older {
			return share
		}
		switch damping := 1 - trial.advantage/atNewer; {
		case (trial.advantage < 0) != (atNewer < 0):
			older, atOlder = newer, atNewer
		case damping > 0:
			atOlder *= damping
		default:
			atOlder /= 2
		}
		newer, atNewer = share, trial.advantage
	}
}
