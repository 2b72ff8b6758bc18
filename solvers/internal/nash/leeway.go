package nash

import (
	"math"
	"slices"
)

const (
	// rounding is the error of a payoff, as a share of the terms that it is summed from.
	rounding = 1e-15
	// A layer with less than this share of an even spread is empty: an interior-point method leaves
	// far more than that in every layer of a tie.
	vacant = 1e-4
	// Predators that would have to shift more than this share of their number to change the prey's
	// mind have no hold on them.
	feeble = 0.1
	// Leeway below slight moves no output. Above ample, nothing to speak of holds the animals.
	slight, ample = 1e-5, 1e-2
)

// The phases, as indices.
const atNight, byDay = 0, 1

// Setting is what [Ties] needs to know of a state besides its [Game].
type Setting struct {
	// Regret is the most, per day, that an average animal of either species could gain.
	Regret float64
	// Depletion is what the prey's growth rate in each layer falls by for each share of them that is
	// there, averaged over night and day. It is empty where food does not run out.
	Depletion []float64
	// Open says that the populations' sizes were solved for too.
	Open bool
}

// cell is one species in one layer, at night or by day.
type cell struct {
	payoff float64
	reach  float64 // the best payoff of the other phase, less the cost of getting there
	leeway float64 // the share that could come or go before anything pushes back
}

// species is one side of the game.
type species struct {
	cells      [2][]cell
	step       float64
	best       float64
	meanRegret float64

	loose [2]int // the cells of each phase with more than slight leeway
	// In each phase, the share in cells of ample leeway, and the sum of share × regret over those cells.
	adrift, adriftRegret [2]float64
	// The same for those that stay in a layer which has ample leeway both night and day.
	roaming, roamingRegret float64

	spareStretches []stretch // memory to reuse
}

// phase returns a phase's share of the 24 hours, and the predators' clearance rates in it.
func (g *Game) phase(phase int) (length float64, clearance []float64) {
	if phase == atNight {
		return 1 - g.Sigma, g.ClearanceNight
	}
	return g.Sigma, g.ClearanceDay
}

func (d *Distribution) phase(phase int) []float64 {
	if phase == atNight {
		return d.Night
	}
	return d.Day
}

// rank fills in each cell's reach, and the best fitness.
func (s *species) rank() {
	night := s.cells[atNight]
	day := s.cells[byDay][:len(night)]
	higher := func(a, b float64) float64 { // twice as fast as max, which minds NaN
		if a > b {
			return a
		}
		return b
	}
	bestNight, bestDay := math.Inf(-1), math.Inf(-1)
	for i := range night {
		bestNight, bestDay = higher(bestNight-s.step, night[i].payoff), higher(bestDay-s.step, day[i].payoff)
		night[i].reach, day[i].reach = bestDay, bestNight
	}
	s.best = math.Inf(-1)
	for i := len(night) - 1; i >= 0; i-- {
		bestNight, bestDay = higher(bestNight-s.step, day[i].reach), higher(bestDay-s.step, night[i].reach)
		night[i].reach, day[i].reach = bestDay, bestNight
		s.best = higher(s.best, night[i].payoff+bestDay)
	}
}

// regret is the most by which the best strategy through a cell may fall short of the best of all.
// The cell's payoff is a difference of terms of the given size. The result is never 0.
func (s *species) regret(c *cell, terms float64) float64 {
	return math.Abs(s.best-c.payoff-c.reach) + rounding*(terms+math.Abs(c.reach)+math.Abs(s.best)) + 1e-200
}

// allow gives a cell its leeway. The cell holds this share of the species, with this regret.
func (s *species) allow(phase int, c *cell, leeway, share, regret float64) {
	if leeway > 1 {
		leeway = 1
	}
	c.leeway = leeway
	s.meanRegret += share * regret / 2
	if leeway > slight {
		s.loose[phase]++
	}
	if leeway > ample {
		s.adrift[phase] += share
		s.adriftRegret[phase] += share * regret
	}
}

// inviting reports whether a cell is no worse than those of the animals adrift, on average.
func (s *species) inviting(phase int, c *cell) bool {
	return s.adrift[phase] > 0 && (s.best-c.payoff-c.reach)*s.adrift[phase] <= s.adriftRegret[phase]
}

// countRoaming follows the measuring of both phases. Residents of a layer that is full by day count as
// adrift at night, and being the best off they would hide the ties among all who found no room there.
func (s *species) countRoaming(d *Distribution) {
	for i := range d.Night {
		night, day := &s.cells[atNight][i], &s.cells[byDay][i]
		if night.leeway > ample && day.leeway > ample {
			residents := min(d.Night[i], d.Day[i])
			s.roaming += residents
			s.roamingRegret += residents * s.regret(night, math.Abs(night.payoff))
		}
	}
}

// room is the share that could enter a cell. None would, if they are better off where they are.
func (s *species) room(phase int, c *cell) float64 {
	invitesRoamers := s.roaming > 0 && (s.best-c.payoff-c.reach)*s.roaming <= s.roamingRegret
	if c.leeway > ample && !s.inviting(phase, c) && !invitesRoamers {
		return 0
	}
	return c.leeway
}

// weigh ranks the cells of both species, and leaves them without leeway.
func (t *Ties) weigh() {
	g, m := t.game, t.game.Layers()
	prey, predator := &t.prey, &t.predator
	*prey = species{cells: prey.cells, spareStretches: prey.spareStretches, step: g.PreyStep}
	*predator = species{cells: predator.cells, spareStretches: predator.spareStretches, step: g.PredatorStep}
	for phase := range 2 {
		prey.cells[phase] = slices.Grow(prey.cells[phase][:0], m)[:m]
		predator.cells[phase] = slices.Grow(predator.cells[phase][:0], m)[:m]
	}
	for i := range m {
		preyGets, predatorGets := g.payoffs(&t.state, i)
		prey.cells[atNight][i], prey.cells[byDay][i] = cell{payoff: preyGets.night}, cell{payoff: preyGets.day}
		predator.cells[atNight][i], predator.cells[byDay][i] = cell{payoff: predatorGets.night}, cell{payoff: predatorGets.day}
	}
	prey.rank()
	predator.rank()
}

// measure finds the leeway of each cell of a phase that is in use or inviting.
//
// A cell's regret ρ is what the state leaves undecided there. Predators are held by their crowding,
// to within ρ_P/crowding, and by the prey, who would leave if their risk changed by more than ρ_N.
// Prey are held by the predators that more of them would attract, and by the food that they deplete.
func (t *Ties) measure(phase int) {
	g, prey, predator := t.game, &t.prey, &t.predator
	length, clearance := g.phase(phase)
	crowding, preyShares, predatorShares := length*g.Crowding, t.state.Prey.phase(phase), t.state.Predator.phase(phase)
	hold := func(i int, ofPrey, ofPredators bool) {
		preyCell, predatorCell := &prey.cells[phase][i], &predator.cells[phase][i]
		growth, risk, gain := length*g.Growth[i], length*g.Predation*clearance[i], length*g.Uptake*clearance[i]
		unsure := predator.regret(predatorCell, gain*preyShares[i]+crowding*predatorShares[i])
		predators := 1.0 // the share of them that the prey leave open
		if ofPrey {
			regret := prey.regret(preyCell, growth+risk*predatorShares[i])
			leeway := 1.0
			if predators = regret / risk; predators < feeble {
				leeway = (unsure + crowding*predators) / gain
			}
			if len(t.setting.Depletion) > 0 && growth > regret {
				leeway = min(leeway, regret/(length*length*t.setting.Depletion[i]))
			}
			prey.allow(phase, preyCell, leeway, preyShares[i], regret)
		}
		if ofPredators {
			leeway := (unsure + gain*preyCell.leeway) / crowding
			if predators < leeway {
				leeway = predators
			}
			predator.allow(phase, predatorCell, leeway, predatorShares[i], unsure)
		}
	}

	empty := vacant / float64(len(clearance))
	for i := range clearance {
		if ofPrey, ofPredators := preyShares[i] >= empty, predatorShares[i] >= empty; ofPrey || ofPredators {
			hold(i, ofPrey, ofPredators)
		}
	}
	for i := range clearance {
		ofPrey := preyShares[i] < empty && prey.inviting(phase, &prey.cells[phase][i]) && !t.shunned(phase, i)
		ofPredators := predatorShares[i] < empty && predator.inviting(phase, &predator.cells[phase][i])
		if ofPrey || ofPredators {
			hold(i, ofPrey, ofPredators)
		}
	}
}
