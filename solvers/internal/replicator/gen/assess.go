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
	best := e.newBestSearch()
	a.eachPart("predator", func(part int, own, other reg.Register) {
		best.add(a.fitness(own, other, part, perPrey, crowding))
	}, predator, prey)
	e.VMAXSD(best.result(), extreme, extreme)

	found := e.newLabel("found")
	e.VUCOMISD(field(s, "state_mildFitness"), extreme)
	e.JAE(operand.LabelRef(found))
	e.Comment("Encounters are mild: the prey's greatest or the predators' least may be the extreme")
	best = e.newBestSearch()
	a.eachPart("preyBest", func(part int, own, _ reg.Register) { best.add(a.loadTerms(own, part)) }, prey)
	e.VMAXSD(best.result(), extreme, extreme)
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
	a.setFactors(predator, timeSteps, perPredator)
	a.setFactors(prey, timeSteps, perPrey)
	e.end()
	return name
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
	for phase, sums := range []string{"band_night", "band_day"} {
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
