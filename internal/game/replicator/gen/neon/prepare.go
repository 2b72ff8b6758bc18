package neon

import "github.com/dielsweep/dielsweep/internal/game/replicator/gen/layout"

// species is a population within the state.
type species struct {
	prefix   string // the population's field in the state, followed by +
	invTotal vector // the register that holds 1/total
}

func (s species) field(name string) string { return argument.field(s.prefix+name, 0) }

var prey, predator = species{layout.Prey + "+", invPreyTotal}, species{layout.Predator + "+", invPredatorTotal}

// The registers of prepare.
const (
	own, other, end pointer = "R1", "R2", "R3" // pointers to bands

	terms    vector = 0 // the first of four, which hold one part of a split
	running  vector = 4 // the first of four, which hold the extremes so far in a search
	crowding vector = 8 // the first of two, which hold the coefficients for night and day
)

// The other vector registers of prepare.
const (
	invPreyTotal vector = iota + 10
	invPredatorTotal
	maxFitness // max|F| so far
	timeStep
	rescale
	weight
	storedFloor
	lowest
	zeros
	x // scratch
	y
	z
)

// prepare emits the equivalent of prepare in portable.go.
func (a *assembler) prepare() {
	a.begin("prepare", "s", 0)
	a.broadcast(lowest, constant(layout.ConstLowest))
	a.broadcast(maxFitness, constant(layout.ConstMinFitness))
	a.zero(zeros)
	a.broadcast(x, constant(layout.ConstOne))
	for _, s := range []species{predator, prey} {
		a.broadcast(y, s.field(layout.PopulationTotal))
		a.apply(div, s.invTotal, x, y)
	}
	for i, phase := range layout.Phases {
		a.broadcast(x, argument.field(phase.Crowding, 0))
		a.apply(mul, crowding+vector(i), x, invPredatorTotal)
	}

	a.comment("Prey fitness, and its least")
	a.searchWorst(prey, predator, func(part int) { a.fitness(part, invPredatorTotal, false) })
	a.comment("Predator fitness, and its greatest")
	a.searchBest(predator, prey, func(part int) { a.fitness(part, invPreyTotal, true) })

	found := a.newLabel("found")
	a.broadcast(x, argument.field(layout.StateNonEncounterBound, 0))
	a.line("FCMPD F%d, F%d", x, maxFitness)
	a.line("BGE %s", found)
	a.comment("Encounters are weak, so max|F| may be the prey's best or the predators' worst")
	a.searchBest(prey, predator, a.loadTerms)
	a.searchWorst(predator, prey, a.loadTerms)
	a.label(found)

	a.comment("The time step, and the factors")
	a.broadcast(x, argument.field(layout.StateLambda, 0))
	a.apply(div, timeStep, x, maxFitness)
	a.storeLow(argument.field(layout.StateTimeStep, 0), timeStep)
	for _, s := range []species{predator, prey} {
		a.broadcast(x, constant(layout.ConstScale))
		a.apply(mul, rescale, s.invTotal, x)
		a.apply(mul, weight, timeStep, rescale)
		a.storeLow(s.field(layout.PopulationWeight), weight)
		a.integrateProfiles(s)
		a.setFactors(s)
	}
	a.line("RET")
}

// eachPart emits a loop over the bands, from the surface down, with a copy of body for each part. The register own
// points to the band of the first species, and other to that of the second, if there is one.
func (a *assembler) eachPart(body func(part int), s ...species) {
	a.loadWord(own, s[0].field(layout.PopulationBands))
	if len(s) > 1 {
		a.loadWord(other, s[1].field(layout.PopulationBands))
	}
	a.endOfBands(end, s[0].prefix)
	a.whileBelow(own, end, func() {
		for _, part := range parts {
			body(part)
		}
		if len(s) > 1 {
			a.nextBand(other)
		}
	})
}

func (a *assembler) loadTerms(part int) {
	for k := range layout.Terms {
		a.load(terms+vector(k), own.term(k, part))
	}
}

// fitness computes one part of the terms of F and stores them. It also leaves them in the registers terms.
func (a *assembler) fitness(part int, invOtherTotal vector, crowded bool) {
	for i, phase := range layout.Phases {
		a.load(x, other.field(phase.Sum, part))
		a.load(y, own.field(phase.Encounter, part))
		a.apply(mul, x, x, y)
		if crowded {
			a.load(y, own.field(phase.Sum, part))
		}
		for _, k := range []int{phase.DownTerm, phase.UpTerm} {
			f := terms + vector(k)
			a.load(f, own.field(layout.BaseTerm(k), part))
			if crowded {
				a.apply(mulAdd, f, y, crowding+vector(i))
			}
			a.apply(mulAdd, f, x, invOtherTotal)
			a.store(own.term(k, part), f)
		}
	}
}

// searchWorst emits the equivalent of population.worstFitness, and raises maxFitness to minus the result. The
// function fill must leave one part of the terms in the registers terms.
func (a *assembler) searchWorst(s, opponent species, fill func(part int)) {
	for k := range vector(layout.Terms) {
		a.broadcast(running+k, constant(layout.ConstHighest))
	}
	a.eachPart(func(part int) {
		fill(part)
		for k := range vector(layout.Terms) {
			a.apply(smaller, running+k, running+k, terms+k)
		}
	}, s, opponent)
	a.apply(smallerLanes, x, running+layout.NightDown, running+layout.NightUp)
	a.apply(smallerLanes, y, running+layout.DayDown, running+layout.DayUp)
	a.apply(add, x, x, y)
	a.apply(smallerLanes, x, x, x)
	a.apply(sub, x, zeros, x)
	a.apply(larger, maxFitness, maxFitness, x)
}

// searchBest emits the equivalent of population.bestFitness, and raises maxFitness to the result. The function fill
// is as for searchWorst.
func (a *assembler) searchBest(s, opponent species, fill func(part int)) {
	const bestNight, bestDay = running, running + 1
	a.move(bestNight, lowest)
	a.move(bestDay, lowest)
	// pair adds each layer's term as the deeper layer of a strategy to the greatest term of the other phase at or
	// above it. The register carry holds that greatest term from the earlier parts.
	pair := func(carry, shallower, deeper vector) {
		a.duplicateLane(x, shallower, 0)
		a.apply(larger, x, x, shallower)
		a.apply(larger, x, x, carry)
		a.duplicateLane(carry, x, 1)
		a.apply(add, x, x, deeper)
		a.apply(larger, maxFitness, maxFitness, x)
	}
	a.eachPart(func(part int) {
		fill(part)
		pair(bestNight, terms+layout.NightDown, terms+layout.DayDown)
		pair(bestDay, terms+layout.DayUp, terms+layout.NightUp)
	}, s, opponent)
	a.apply(largerLanes, maxFitness, maxFitness, maxFitness)
}

// integrateProfiles emits the equivalent of population.integrateProfiles, with a branch that skips it unless the
// profiles are being integrated.
func (a *assembler) integrateProfiles(s species) {
	done := a.newLabel("integrated")
	a.line("MOVBU %s, %s", argument.field(layout.StateIntegratingProfiles, 0), own)
	a.line("CBZ %s, %s", own, done)
	a.eachPart(func(part int) {
		a.load(z, own.field(layout.BandUpFitnessIntegral, part))
		for _, phase := range layout.Phases {
			a.load(x, own.field(phase.Sum, part))
			a.apply(mul, x, x, weight)
			a.load(y, own.field(phase.Integral, part))
			a.apply(add, y, y, x)
			a.store(own.field(phase.Integral, part), y)
			a.load(y, own.term(phase.UpTerm, part))
			a.apply(mulAdd, z, x, y)
		}
		a.store(own.field(layout.BandUpFitnessIntegral, part), z)
	}, s)
	a.label(done)
}

// setFactors emits the equivalent of population.setFactors.
func (a *assembler) setFactors(s species) {
	a.broadcast(storedFloor, s.field(layout.PopulationTotal))
	for _, factor := range []string{constant(layout.ConstInverseScale), argument.field(layout.StateScaledFloor, 0)} {
		a.broadcast(x, factor)
		a.apply(mul, storedFloor, storedFloor, x)
	}
	a.eachPart(func(part int) {
		a.loadTerms(part)
		for k := range layout.Terms {
			if layout.IsNight(k) {
				a.move(x, rescale)
				a.apply(mulAdd, x, terms+vector(k), weight)
			} else {
				// Replace the padding's NaN with the lowest finite number. Its frequencies then stay 0, and the
				// term is never a maximum.
				a.apply(mul, x, terms+vector(k), weight)
				a.apply(larger, x, x, lowest)
			}
			a.store(own.term(k, part), x)
		}
		a.apply(equal, x, terms, terms) // NaN differs from itself, so this is a mask of the lanes that are not padding
		a.line("VAND V%d.B16, V%d.B16, V%d.B16", storedFloor, x, x)
		a.store(own.field(layout.BandFloor, part), x)
		a.store(own.field(layout.BandDay, part), zeros)
	}, s)
}
