package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	prey     = "state_prey"
	predator = "state_predator"
)

// The terms of a split, as indices of terms and termFields.
const (
	nightDown = iota
	dayDown
	nightUp
	dayUp
)

var termFields = [...]string{"split_nightDown", "split_dayDown", "split_nightUp", "split_dayUp"}

// sumFields are the row and the column sums of a band.
var sumFields = [...]string{"band_night", "band_day"}

// terms holds one register's width of a split.
type terms [len(termFields)]reg.VecVirtual

// assessment emits the O(M) part of a step.
type assessment struct {
	*emitter
	state reg.Register
}

// assess emits the twin of assess in portable.go, and returns its name.
func (e *emitter) assess() string {
	name, s := e.begin("assess", "s")
	a := assessment{e, s}
	perPredator, perPrey := a.perTotal(predator), a.perTotal(prey)

	e.Comment("Prey fitness, and its least")
	worst := e.newWorstSearch()
	a.eachPart("prey", func(part int, own, other reg.Register) {
		worst.add(a.fitness(own, other, part, perPredator, nil))
	}, prey, predator)
	extreme := worst.negated()
	e.VMAXSD(constant("leastFitness"), extreme, extreme)

	e.Comment("Predator fitness, and its greatest")
	crowding := []reg.VecVirtual{
		e.apply(e.VMULPD, e.broadcast(field(s, "state_nightCrowding")), perPredator),
		e.apply(e.VMULPD, e.broadcast(field(s, "state_dayCrowding")), perPredator),
	}
	greatestTerm := e.broadcast(constant("lowest"))
	a.eachPart("predator", func(part int, own, other reg.Register) {
		f := a.fitness(own, other, part, perPrey, crowding)
		e.VMAXPD(greatestTerm, e.apply(e.VMAXPD, f[nightDown], f[dayUp]), greatestTerm)
	}, predator, prey)
	// No F is above twice that term. Where this settles the matter, the processor predicts the branch, and finds
	// the time step while the prey's pass and the predators' fitness are still under way.
	bound, beaten := e.fold(e.VMAXPD, greatestTerm), e.newLabel("beaten")
	e.VADDSD(bound, bound, bound)
	e.VUCOMISD(bound, extreme)
	e.JAE(operand.LabelRef(beaten))
	a.raiseToBest(extreme, predator)
	e.Label(beaten)

	found := e.newLabel("found")
	e.VUCOMISD(field(s, "state_mildFitness"), extreme)
	e.JAE(operand.LabelRef(found))
	e.Comment("Encounters are mild: the prey's greatest or the predators' least may be the extreme")
	a.raiseToBest(extreme, prey)
	worst = e.newWorstSearch()
	a.eachPart("predatorWorst", func(part int, own, _ reg.Register) { worst.add(a.loadTerms(own, part)) }, predator)
	e.VMAXSD(worst.negated(), extreme, extreme)
	e.Label(found)

	e.Comment("The time step, and the factors")
	timeStep := e.XMM()
	e.VMOVSD(field(s, "state_lambda"), timeStep)
	e.VDIVSD(extreme, timeStep, timeStep)
	e.VMOVSD(timeStep, field(s, "state_timeStep"))
	timeSteps := e.broadcast(timeStep)
	integrated := e.newLabel("integrated")
	e.CMPB(field(s, "state_integrating", "integrals_profiles"), operand.U8(0))
	e.JEQ(operand.LabelRef(integrated))
	a.integrateProfiles(predator, timeSteps, perPredator)
	a.integrateProfiles(prey, timeSteps, perPrey)
	e.Label(integrated)
	a.setFactors(predator, timeSteps, perPredator)
	a.setFactors(prey, timeSteps, perPrey)
	e.end()
	return name
}

// raiseToBest raises extreme to a species' greatest fitness.
func (a assessment) raiseToBest(extreme reg.Register, species string) {
	best := a.newBestSearch()
	a.eachPart("best", func(part int, own, _ reg.Register) { best.add(a.loadTerms(own, part)) }, species)
	a.VMAXSD(best.result(), extreme, extreme)
}

// perTotal returns 1/total in every lane.
func (a assessment) perTotal(species string) reg.VecVirtual {
	x := a.XMM()
	a.VMOVSD(constant("one"), x)
	a.VDIVSD(field(a.state, species, "population_total"), x, x)
	return a.broadcast(x)
}

// eachPart emits a loop down the water column, with pointers to the bands of one species or of two.
func (a assessment) eachPart(name string, body func(part int, own, other reg.Register), species ...string) {
	var bands []reg.Register
	for _, s := range species {
		bands = append(bands, a.word(field(a.state, s, "population_bands")))
	}
	a.untilPast(field(a.state, species[0], "population_last"), name, func() {
		for _, part := range a.parts() {
			body(part, bands[0], bands[len(bands)-1])
		}
	}, bands...)
}

func (a assessment) loadTerms(band reg.Register, part int) (f terms) {
	for k, name := range termFields {
		f[k] = a.load(field(band, "band_terms", name).Offset(part))
	}
	return f
}

// fitness computes and stores the terms of F. crowding is nil, or holds the night and day coefficients.
func (a assessment) fitness(own, other reg.Register, part int, perOther reg.VecVirtual, crowding []reg.VecVirtual) (f terms) {
	for phase, sums := range sumFields {
		encounters := a.load(field(other, sums).Offset(part))
		a.VMULPD(field(own, sums+"Encounter").Offset(part), encounters, encounters)
		for _, k := range []int{nightDown + phase, nightUp + phase} {
			f[k] = a.load(field(own, "band_base", termFields[k]).Offset(part))
			if crowding != nil {
				a.VFMADD231PD(field(own, sums).Offset(part), crowding[phase], f[k])
			}
			a.VFMADD231PD(encounters, perOther, f[k])
			a.VMOVAPD(f[k], field(own, "band_terms", termFields[k]).Offset(part))
		}
	}
	return f
}

// integrateProfiles emits the twin of population.integrateProfiles.
func (a assessment) integrateProfiles(species string, timeStep, perTotal reg.VecVirtual) {
	weight := a.apply(a.VMULPD, timeStep, a.apply(a.VMULPD, a.broadcast(constant("unit")), perTotal))
	a.eachPart("integrate", func(part int, band, _ reg.Register) {
		upFitness := a.load(field(band, "band_upFitnessIntegral").Offset(part))
		for phase, sums := range sumFields {
			weighted, integral := a.apply(a.VMULPD, field(band, sums).Offset(part), weight), field(band, sums+"Integral").Offset(part)
			a.VMOVAPD(a.apply(a.VADDPD, integral, weighted), integral)
			a.VFMADD231PD(field(band, "band_terms", termFields[nightUp+phase]).Offset(part), weighted, upFitness)
		}
		a.VMOVAPD(upFitness, field(band, "band_upFitnessIntegral").Offset(part))
	}, species)
}

// setFactors emits the twin of population.setFactors.
func (a assessment) setFactors(species string, timeStep, perTotal reg.VecVirtual) {
	rescale := a.apply(a.VMULPD, a.broadcast(constant("unit")), perTotal)
	weight := a.apply(a.VMULPD, timeStep, rescale)
	a.VMOVSD(weight.AsX(), field(a.state, species, "population_weight"))
	scalar := a.XMM()
	a.VMOVSD(field(a.state, species, "population_total"), scalar)
	a.VMULSD(constant("perUnit"), scalar, scalar)
	a.VMULSD(field(a.state, "state_unitFloor"), scalar, scalar)
	floor, zero := a.broadcast(scalar), a.zero()

	band, last := a.word(field(a.state, species, "population_bands")), a.word(field(a.state, species, "population_last"))
	set := func(padded bool) {
		for _, part := range a.parts() {
			for k, term := range a.loadTerms(band, part) {
				if k == nightDown || k == nightUp {
					a.VFMADD213PD(rescale, weight, term)
				} else {
					a.VMULPD(weight, term, term)
					if padded {
						// In place of NaN: finite, so that the padding stays 0, and never a maximum.
						a.VMAXPD(a.broadcast(constant("lowest")), term, term)
					}
				}
				a.VMOVAPD(term, field(band, "band_terms", termFields[k]).Offset(part))
			}
			floors := floor
			if padded {
				floors = a.apply(a.VANDPD, field(a.state, "state_present").Offset(part), floor)
			}
			a.VMOVAPD(floors, field(band, "band_floor").Offset(part))
			a.VMOVAPD(zero, field(band, "band_day").Offset(part))
		}
	}
	a.whileBelow(band, last, "factors", func() { set(false) })
	set(true)
}
