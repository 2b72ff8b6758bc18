package neon

// species is a population within the state.
type species struct {
	prefix   string // of its fields
	perTotal vector
}

func (s species) field(name string) string { return argument.field(s.prefix+"population_"+name, 0) }

var prey, predator = species{"state_prey+", perPrey}, species{"state_predator+", perPredator}

var sumFields = [...]string{"band_night", "band_day"}

// The registers of assess.
const (
	own, other, end pointer = "R1", "R2", "R3" // bands

	terms    vector = 0 // four: a part of a split
	running  vector = 4 // four: the state of a search
	crowding vector = 8 // two: by night and by day
)

const (
	perPrey vector = iota + 10
	perPredator
	extreme // max|F| so far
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

// assess emits the twin of assess in portable.go.
func (a *assembler) assess() {
	a.begin("assess", "s", 0)
	a.broadcast(lowest, constant("lowest"))
	a.broadcast(extreme, constant("leastFitness"))
	a.zero(zeros)
	a.broadcast(x, constant("one"))
	for _, s := range []species{predator, prey} {
		a.broadcast(y, s.field("total"))
		a.do(div, s.perTotal, x, y)
	}
	for phase, name := range []string{"state_nightCrowding", "state_dayCrowding"} {
		a.broadcast(x, argument.field(name, 0))
		a.do(mul, crowding+vector(phase), x, perPredator)
	}

	a.comment("Prey fitness, and its least")
	a.searchWorst(prey, predator, func(part int) { a.fitness(part, perPredator, false) })
	a.comment("Predator fitness, and its greatest")
	a.searchBest(predator, prey, func(part int) { a.fitness(part, perPrey, true) })

	found := a.newLabel("found")
	a.broadcast(x, argument.field("state_mildFitness", 0))
	a.line("FCMPD F%d, F%d", x, extreme)
	a.line("BGE %s", found)
	a.comment("Encounters are mild: the prey's greatest or the predators' least may be the extreme")
	a.searchBest(prey, predator, a.loadTerms)
	a.searchWorst(predator, prey, a.loadTerms)
	a.place(found)

	a.comment("The time step, and the factors")
	a.broadcast(x, argument.field("state_lambda", 0))
	a.do(div, timeStep, x, extreme)
	a.storeLow(argument.field("state_timeStep", 0), timeStep)
	for _, s := range []species{predator, prey} {
		a.broadcast(x, constant("unit"))
		a.do(mul, rescale, s.perTotal, x)
		a.do(mul, weight, timeStep, rescale)
		a.storeLow(s.field("weight"), weight)
		a.integrateProfiles(s)
		a.setFactors(s)
	}
	a.line("RET")
}

// eachPart emits a loop down the water column, with own at the bands of the first species and other at those of a second.
func (a *assembler) eachPart(body func(part int), s ...species) {
	a.word(own, s[0].field("bands"))
	if len(s) > 1 {
		a.word(other, s[1].field("bands"))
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
	for k := range termFields {
		a.load(terms+vector(k), own.term(k, part))
	}
}

// fitness computes and stores the terms of F.
func (a *assembler) fitness(part int, perOther vector, crowded bool) {
	for phase, sums := range sumFields {
		a.load(x, other.field(sums, part))
		a.load(y, own.field(sums+"Encounter", part))
		a.do(mul, x, x, y)
		if crowded {
			a.load(y, own.field(sums, part))
		}
		for _, k := range []int{nightDown + phase, nightUp + phase} {
			f := terms + vector(k)
			a.load(f, own.field("band_base+"+termFields[k], part))
			if crowded {
				a.do(mulAdd, f, y, crowding+vector(phase))
			}
			a.do(mulAdd, f, x, perOther)
			a.store(own.term(k, part), f)
		}
	}
}

// searchWorst emits the twin of population.worstFitness, over the terms that fill leaves in their registers.
func (a *assembler) searchWorst(s, opponent species, fill func(part int)) {
	for k := range vector(len(termFields)) {
		a.broadcast(running+k, constant("highest"))
	}
	a.eachPart(func(part int) {
		fill(part)
		for k := range vector(len(termFields)) {
			a.do(smaller, running+k, running+k, terms+k)
		}
	}, s, opponent)
	a.do(smallerLanes, x, running+nightDown, running+nightUp)
	a.do(smallerLanes, y, running+dayDown, running+dayUp)
	a.do(add, x, x, y)
	a.do(smallerLanes, x, x, x)
	a.do(sub, x, zeros, x)
	a.do(larger, extreme, extreme, x)
}

// searchBest emits the twin of population.bestFitness likewise.
func (a *assembler) searchBest(s, opponent species, fill func(part int)) {
	const bestNight, bestDay = running, running + 1
	a.move(bestNight, lowest)
	a.move(bestDay, lowest)
	// pair adds each layer's deeper term to the greatest shallower term at or above it.
	pair := func(carry, shallower, deeper vector) {
		a.spread(x, shallower, 0)
		a.do(larger, x, x, shallower)
		a.do(larger, x, x, carry)
		a.spread(carry, x, 1)
		a.do(add, x, x, deeper)
		a.do(larger, extreme, extreme, x)
	}
	a.eachPart(func(part int) {
		fill(part)
		pair(bestNight, terms+nightDown, terms+dayDown)
		pair(bestDay, terms+dayUp, terms+nightUp)
	}, s, opponent)
	a.do(largerLanes, extreme, extreme, extreme)
}

// integrateProfiles emits the twin of population.integrateProfiles, and the test of whether it is wanted.
func (a *assembler) integrateProfiles(s species) {
	done := a.newLabel("integrated")
	a.line("MOVBU %s, %s", argument.field("state_integrating+integrals_profiles", 0), own)
	a.line("CBZ %s, %s", own, done)
	a.eachPart(func(part int) {
		a.load(z, own.field("band_upFitnessIntegral", part))
		for phase, sums := range sumFields {
			a.load(x, own.field(sums, part))
			a.do(mul, x, x, weight)
			a.load(y, own.field(sums+"Integral", part))
			a.do(add, y, y, x)
			a.store(own.field(sums+"Integral", part), y)
			a.load(y, own.term(nightUp+phase, part))
			a.do(mulAdd, z, x, y)
		}
		a.store(own.field("band_upFitnessIntegral", part), z)
	}, s)
	a.place(done)
}

// setFactors emits the twin of population.setFactors.
func (a *assembler) setFactors(s species) {
	a.broadcast(storedFloor, s.field("total"))
	for _, factor := range []string{constant("perUnit"), argument.field("state_unitFloor", 0)} {
		a.broadcast(x, factor)
		a.do(mul, storedFloor, storedFloor, x)
	}
	a.eachPart(func(part int) {
		a.loadTerms(part)
		for k := range termFields {
			if k == nightDown || k == nightUp {
				a.move(x, rescale)
				a.do(mulAdd, x, terms+vector(k), weight)
			} else {
				// In place of NaN: finite, so that the padding stays 0, and never a maximum.
				a.do(mul, x, terms+vector(k), weight)
				a.do(larger, x, x, lowest)
			}
			a.store(own.term(k, part), x)
		}
		a.do(equal, x, terms, terms) // all ones for the layers that exist
		a.line("VAND V%d.B16, V%d.B16, V%d.B16", storedFloor, x, x)
		a.store(own.field("band_floor", part), x)
		a.store(own.field("band_day", part), zeros)
	}, s)
}
