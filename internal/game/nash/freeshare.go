package nash

import (
	"math"
	"slices"
)

// The thresholds on shares here are heuristic, and not derived from the game.
const (
	// relativeRounding is the rounding error of a payoff, relative to the size of the terms that it sums.
	relativeRounding = 1e-15
	// minRegret keeps every regret above 0, so that dividing one by a slope of 0 gives infinity and not NaN.
	minRegret = 1e-200
	// A patch counts as empty if it holds less than minRelativeOccupancy/M of a species. An interior-point
	// method leaves far more than that in every patch of a tie.
	minRelativeOccupancy = 1e-4
	// The predators' response fixes the prey's share in a patch only if the prey would notice a change
	// of less than maxUnnoticedPredators in the predators' share there.
	maxUnnoticedPredators = 0.1
	// A patch is free if its free share exceeds negligibleFreeShare. A smaller one changes no output.
	negligibleFreeShare = 1e-5
	// Animals are indifferent if the free share of their patch exceeds largeFreeShare. Their fitness
	// then hardly depends on how many of them are there.
	largeFreeShare = 1e-2
)

// patch is one layer in one phase, as one species finds it.
type patch struct {
	payoff float64
	// otherPhase is the best payoff in the other phase, less the cost of migrating there from this layer.
	// So payoff + otherPhase is the fitness of the best strategy through this patch.
	otherPhase float64
	// freeShare is the uncertainty of the species' share here; the package comment defines it.
	freeShare float64
}

// species is what a [TieFinder] knows about the prey, or about the predators. Its fitnesses leave out the
// background mortality, which is the same for every strategy.
type species struct {
	patches     [2][]patch // by phase, then by layer
	stepCost    float64    // s, the cost of migrating one layer
	bestFitness float64
	meanRegret  float64 // over the population and both phases

	freePatches [2]int                // how many patches of each phase are free
	indifferent [2]indifferentAnimals // in each phase
	// indifferentResidents are the animals that stay in one layer, and are indifferent in both phases.
	indifferentResidents indifferentAnimals

	componentBuffer []component // reused by [species.components]
}

// indifferentAnimals sums over animals whose patches have a large free share. They are the ones that could
// move, so their mean regret is the standard by which another patch is judged to be as good as theirs.
type indifferentAnimals struct {
	share          float64 // of the species
	weightedRegret float64 // Σ share × regret
}

func (a *indifferentAnimals) add(share, regret float64) {
	a.share += share
	a.weightedRegret += share * regret
}

// wouldEnter reports whether there are any such animals, and a patch with this regret
// is no worse than their own patches are on average.
func (a *indifferentAnimals) wouldEnter(regret float64) bool {
	return a.share > 0 && regret*a.share <= a.weightedRegret
}

// evaluatePatches starts a search. It sets the payoff and otherPhase of every patch of both species, and
// clears the free shares and all that was counted from them.
func (t *TieFinder) evaluatePatches() {
	g, m := t.game, t.game.Layers()
	prey, predator := &t.prey, &t.predator
	prey.reset(m, g.PreyStep)
	predator.reset(m, g.PredatorStep)
	for i := range m {
		ofPrey, ofPredators := g.payoffs(&t.state, i)
		prey.patches[atNight][i] = patch{payoff: ofPrey.night}
		prey.patches[byDay][i] = patch{payoff: ofPrey.day}
		predator.patches[atNight][i] = patch{payoff: ofPredators.night}
		predator.patches[byDay][i] = patch{payoff: ofPredators.day}
	}
	prey.findBestStrategies()
	predator.findBestStrategies()
}

// reset clears the species, keeping its memory, and gives it m layers of arbitrary patches.
func (s *species) reset(m int, stepCost float64) {
	*s = species{patches: s.patches, componentBuffer: s.componentBuffer, stepCost: stepCost}
	for phase := range 2 {
		s.patches[phase] = slices.Grow(s.patches[phase][:0], m)[:m]
	}
}

// findBestStrategies sets each patch's otherPhase, and the best fitness. It runs the recurrence of
// [fitnessScan] down the column, to cover the layers above each patch, and then up, to cover those below.
func (s *species) findBestStrategies() {
	night := s.patches[atNight]
	day := s.patches[byDay][:len(night)]
	larger := func(a, b float64) float64 { // twice as fast as the built-in max, which has to handle NaN
		if a > b {
			return a
		}
		return b
	}
	bestNight, bestDay := math.Inf(-1), math.Inf(-1)
	for i := range night {
		bestNight, bestDay = larger(bestNight-s.stepCost, night[i].payoff), larger(bestDay-s.stepCost, day[i].payoff)
		night[i].otherPhase, day[i].otherPhase = bestDay, bestNight
	}
	s.bestFitness = math.Inf(-1)
	for i := len(night) - 1; i >= 0; i-- {
		bestNight = larger(bestNight-s.stepCost, day[i].otherPhase)
		bestDay = larger(bestDay-s.stepCost, night[i].otherPhase)
		night[i].otherPhase, day[i].otherPhase = bestDay, bestNight
		s.bestFitness = larger(s.bestFitness, night[i].payoff+bestDay)
	}
}

// regret returns how much less fit the best strategy through a patch is than the best of all.
func (s *species) regret(p *patch) float64 { return s.bestFitness - p.payoff - p.otherPhase }

// regretBound returns the most that a patch's regret can be, allowing for rounding. The patch's payoff is a
// difference of terms whose sizes add up to termSize. The result is never 0.
func (s *species) regretBound(p *patch, termSize float64) float64 {
	return math.Abs(s.regret(p)) + relativeRounding*(termSize+math.Abs(p.otherPhase)+math.Abs(s.bestFitness)) + minRegret
}

// findFreeShares sets the free share of each patch of a phase that is occupied, and then of each empty one
// that indifferent animals would enter. The other patches keep a free share of 0.
//
// Let ρ_N and ρ_P be the regrets of the prey and of the predators in a patch, and w the phase's duration. For
// each share of the predators that enters, the prey's payoff falls by risk = w M P0 b and the predators' by
// crowding = w μ M P0. For each share of the prey that enters, the predators' payoff rises by gain = w η M N0 b.
// So the prey would not notice a change of δ = ρ_N/risk in the predators' share, and the free shares are
//
//	prey:      f_N = min((ρ_P + crowding δ)/gain, ρ_N/(w² depletion), 1)
//	predators: f_P = min((ρ_P + gain f_N)/crowding, δ, 1)
//
// That is, the prey's share is fixed by the predators that more prey would attract, unless δ is large, and by
// the food that they deplete, if there is any. The predators' share is fixed by their crowding, and by the
// prey, who would leave if the risk changed.
func (t *TieFinder) findFreeShares(phase int) {
	g, prey, predator := t.game, &t.prey, &t.predator
	duration, clearance := g.phase(phase)
	crowding, preyShares, predatorShares := duration*g.Crowding, t.state.Prey.phase(phase), t.state.Predator.phase(phase)
	findInLayer := func(i int, forPrey, forPredators bool) {
		preyPatch, predatorPatch := &prey.patches[phase][i], &predator.patches[phase][i]
		growth, risk, gain := duration*g.Growth[i], duration*g.Predation*clearance[i], duration*g.Uptake*clearance[i]
		predatorRegret := predator.regretBound(predatorPatch, gain*preyShares[i]+crowding*predatorShares[i])
		unnoticedPredators := 1.0 // δ, which sets no limit where there are no prey to notice
		if forPrey {
			preyRegret := prey.regretBound(preyPatch, growth+risk*predatorShares[i])
			freeShare := 1.0
			if unnoticedPredators = preyRegret / risk; unnoticedPredators < maxUnnoticedPredators {
				freeShare = (predatorRegret + crowding*unnoticedPredators) / gain
			}
			if depletion := t.conditions.Depletion; len(depletion) > 0 && growth > preyRegret {
				freeShare = min(freeShare, preyRegret/(duration*duration*depletion[i]))
			}
			prey.setFreeShare(phase, preyPatch, freeShare, preyShares[i], preyRegret)
		}
		if forPredators {
			freeShare := (predatorRegret + gain*preyPatch.freeShare) / crowding
			if unnoticedPredators < freeShare {
				freeShare = unnoticedPredators
			}
			predator.setFreeShare(phase, predatorPatch, freeShare, predatorShares[i], predatorRegret)
		}
	}

	minOccupied := minRelativeOccupancy / float64(len(clearance))
	for i := range clearance {
		if hasPrey, hasPredators := preyShares[i] >= minOccupied, predatorShares[i] >= minOccupied; hasPrey || hasPredators {
			findInLayer(i, hasPrey, hasPredators)
		}
	}
	for i := range clearance {
		forPrey := preyShares[i] < minOccupied && prey.attractsIndifferent(phase, &prey.patches[phase][i]) &&
			!t.dominated(phase, i)
		forPredators := predatorShares[i] < minOccupied && predator.attractsIndifferent(phase, &predator.patches[phase][i])
		if forPrey || forPredators {
			findInLayer(i, forPrey, forPredators)
		}
	}
}

// setFreeShare gives a patch its free share, capped at 1, and adds the patch to the species' sums. The
// patch holds the given share of the species, and has the given regret.
func (s *species) setFreeShare(phase int, p *patch, freeShare, share, regret float64) {
	if freeShare > 1 {
		freeShare = 1
	}
	p.freeShare = freeShare
	s.meanRegret += share * regret / 2
	if freeShare > negligibleFreeShare {
		s.freePatches[phase]++
	}
	if freeShare > largeFreeShare {
		s.indifferent[phase].add(share, regret)
	}
}

// attractsIndifferent reports whether the indifferent animals of a phase would enter a patch.
func (s *species) attractsIndifferent(phase int, p *patch) bool {
	return s.indifferent[phase].wouldEnter(s.regret(p))
}

// countIndifferentResidents sets indifferentResidents, once both phases have their free shares.
//
// The mean regret of a phase's indifferent animals can be too strict a standard. Residents that depend on
// a good layer by day may count as indifferent at night. They have the least regret, so they lower that
// mean, which would hide the ties among the animals in other layers. The mean over the residents that are
// indifferent in both phases leaves them out.
func (s *species) countIndifferentResidents(d *Distribution) {
	for i := range d.Night {
		night, day := &s.patches[atNight][i], &s.patches[byDay][i]
		if night.freeShare > largeFreeShare && day.freeShare > largeFreeShare {
			s.indifferentResidents.add(min(d.Night[i], d.Day[i]), s.regretBound(night, math.Abs(night.payoff)))
		}
	}
}

// maxInflow returns the share of the species that could enter a patch. That is its free share, unless the
// free share is large only because the regret is: no animal would enter a patch that is worse than its own.
func (s *species) maxInflow(phase int, p *patch) float64 {
	if p.freeShare > largeFreeShare && !s.attractsIndifferent(phase, p) && !s.indifferentResidents.wouldEnter(s.regret(p)) {
		return 0
	}
	return p.freeShare
}
