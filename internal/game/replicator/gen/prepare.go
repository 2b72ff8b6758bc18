package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/dielsweep/dielsweep/internal/game/replicator/gen/layout"
)

// terms holds one part of each of the four terms of a split.
type terms [layout.Terms]reg.VecVirtual

// preparation emits the function prepare, which is the O(M) part of a step.
type preparation struct {
	*emitter
	state reg.Register
}

// prepare emits the equivalent of prepare in portable.go, and returns its name.
func (e *emitter) prepare() string {
	name, s := e.begin("prepare", "s")
	p := preparation{e, s}
	invPredatorTotal, invPreyTotal := p.invTotal(layout.Predator), p.invTotal(layout.Prey)

	e.Comment("Prey fitness, and its least")
	worst := e.newWorstSearch()
	p.eachPart("prey", func(part int, own, other reg.Register) {
		worst.add(p.fitness(own, other, part, invPredatorTotal, nil))
	}, layout.Prey, layout.Predator)
	maxFitness := worst.negated()
	e.VMAXSD(constant(layout.ConstMinFitness), maxFitness, maxFitness)

	e.Comment("Predator fitness, and its greatest")
	var crowding []reg.VecVirtual
	for _, phase := range layout.Phases {
		crowding = append(crowding, e.apply(e.VMULPD, e.broadcast(field(s, phase.Crowding)), invPredatorTotal))
	}
	greatestTerm := e.broadcast(constant(layout.ConstLowest))
	p.eachPart("predator", func(part int, own, other reg.Register) {
		f := p.fitness(own, other, part, invPreyTotal, crowding)
		e.VMAXPD(greatestTerm, e.apply(e.VMAXPD, f[layout.NightDown], f[layout.DayUp]), greatestTerm)
	}, layout.Predator, layout.Prey)
	// No predator's F is above twice that term. If that bound is at most maxFitness, the search for their best F is
	// skipped. The processor then predicts the branch, and computes the time step while the prey's pass and the
	// predators' fitness are still in progress.
	bound, predatorsDone := e.fold(e.VMAXPD, greatestTerm), e.newLabel("predatorsDone")
	e.VADDSD(bound, bound, bound)
	e.VUCOMISD(bound, maxFitness)
	e.JAE(operand.LabelRef(predatorsDone))
	p.raiseToBest(maxFitness, layout.Predator)
	e.Label(predatorsDone)

	found := e.newLabel("found")
	e.VUCOMISD(field(s, layout.StateNonEncounterBound), maxFitness)
	e.JAE(operand.LabelRef(found))
	e.Comment("Encounters are weak, so max|F| may be the prey's best or the predators' worst")
	p.raiseToBest(maxFitness, layout.Prey)
	worst = e.newWorstSearch()
	p.eachPart("predatorWorst", func(part int, own, _ reg.Register) {
		worst.add(p.loadTerms(own, part))
	}, layout.Predator)
	e.VMAXSD(worst.negated(), maxFitness, maxFitness)
	e.Label(found)

	e.Comment("The time step, and the factors")
	timeStep := e.XMM()
	e.VMOVSD(field(s, layout.StateLambda), timeStep)
	e.VDIVSD(maxFitness, timeStep, timeStep)
	e.VMOVSD(timeStep, field(s, layout.StateTimeStep))
	timeSteps := e.broadcast(timeStep)
	integrated := e.newLabel("integrated")
	e.CMPB(field(s, layout.StateIntegratingProfiles), operand.U8(0))
	e.JEQ(operand.LabelRef(integrated))
	p.integrateProfiles(layout.Predator, timeSteps, invPredatorTotal)
	p.integrateProfiles(layout.Prey, timeSteps, invPreyTotal)
	e.Label(integrated)
	p.setFactors(layout.Predator, timeSteps, invPredatorTotal)
	p.setFactors(layout.Prey, timeSteps, invPreyTotal)
	e.end()
	return name
}

// raiseToBest raises maxFitness to a species' greatest fitness, if that is higher.
func (p preparation) raiseToBest(maxFitness reg.Register, species string) {
	best := p.newBestSearch()
	p.eachPart("best", func(part int, own, _ reg.Register) { best.add(p.loadTerms(own, part)) }, species)
	p.VMAXSD(best.result(), maxFitness, maxFitness)
}

// invTotal returns a register with 1/total of a species in every lane.
func (p preparation) invTotal(species string) reg.VecVirtual {
	x := p.XMM()
	p.VMOVSD(constant(layout.ConstOne), x)
	p.VDIVSD(field(p.state, species, layout.PopulationTotal), x, x)
	return p.broadcast(x)
}

// eachPart emits a loop over the bands, from the surface down, with a copy of body for each part. The register own
// points to the band of the first species, and other to that of the second, if there is one.
func (p preparation) eachPart(name string, body func(part int, own, other reg.Register), species ...string) {
	var bands []reg.Register
	for _, s := range species {
		bands = append(bands, p.loadWord(field(p.state, s, layout.PopulationBands)))
	}
	p.untilPast(field(p.state, species[0], layout.PopulationLast), name, func() {
		for _, part := range p.parts() {
			body(part, bands[0], bands[len(bands)-1])
		}
	}, bands...)
}

func (p preparation) loadTerms(band reg.Register, part int) (f terms) {
	for k := range layout.Terms {
		f[k] = p.load(field(band, layout.Term(k)).Offset(part))
	}
	return f
}

// fitness computes one part of the terms of F, stores them and returns them. The argument crowding is nil for the
// prey. For the predators it holds the coefficient for each phase.
func (p preparation) fitness(
	own, other reg.Register, part int, invOtherTotal reg.VecVirtual, crowding []reg.VecVirtual,
) (f terms) {
	for i, phase := range layout.Phases {
		encounters := p.load(field(other, phase.Sum).Offset(part))
		p.VMULPD(field(own, phase.Encounter).Offset(part), encounters, encounters)
		for _, k := range []int{phase.DownTerm, phase.UpTerm} {
			f[k] = p.load(field(own, layout.BaseTerm(k)).Offset(part))
			if crowding != nil {
				p.VFMADD231PD(field(own, phase.Sum).Offset(part), crowding[i], f[k])
			}
			p.VFMADD231PD(encounters, invOtherTotal, f[k])
			p.VMOVAPD(f[k], field(own, layout.Term(k)).Offset(part))
		}
	}
	return f
}

// integrateProfiles emits the equivalent of population.integrateProfiles.
func (p preparation) integrateProfiles(species string, timeStep, invTotal reg.VecVirtual) {
	weight := p.apply(p.VMULPD, timeStep, p.apply(p.VMULPD, p.broadcast(constant(layout.ConstScale)), invTotal))
	p.eachPart("integrate", func(part int, band, _ reg.Register) {
		upFitness := p.load(field(band, layout.BandUpFitnessIntegral).Offset(part))
		for _, phase := range layout.Phases {
			weighted := p.apply(p.VMULPD, field(band, phase.Sum).Offset(part), weight)
			integral := field(band, phase.Integral).Offset(part)
			p.VMOVAPD(p.apply(p.VADDPD, integral, weighted), integral)
			p.VFMADD231PD(field(band, layout.Term(phase.UpTerm)).Offset(part), weighted, upFitness)
		}
		p.VMOVAPD(upFitness, field(band, layout.BandUpFitnessIntegral).Offset(part))
	}, species)
}

// setFactors emits the equivalent of population.setFactors.
func (p preparation) setFactors(species string, timeStep, invTotal reg.VecVirtual) {
	rescale := p.apply(p.VMULPD, p.broadcast(constant(layout.ConstScale)), invTotal)
	weight := p.apply(p.VMULPD, timeStep, rescale)
	p.VMOVSD(weight.AsX(), field(p.state, species, layout.PopulationWeight))
	scalar := p.XMM()
	p.VMOVSD(field(p.state, species, layout.PopulationTotal), scalar)
	p.VMULSD(constant(layout.ConstInverseScale), scalar, scalar)
	p.VMULSD(field(p.state, layout.StateScaledFloor), scalar, scalar)
	floor, zero := p.broadcast(scalar), p.zero()

	band := p.loadWord(field(p.state, species, layout.PopulationBands))
	last := p.loadWord(field(p.state, species, layout.PopulationLast))
	set := func(padded bool) {
		for _, part := range p.parts() {
			for k, term := range p.loadTerms(band, part) {
				if layout.IsNight(k) {
					p.VFMADD213PD(rescale, weight, term)
				} else {
					p.VMULPD(weight, term, term)
					if padded {
						// Replace the padding's NaN with the lowest finite number. Its frequencies then stay 0, and
						// the term is never a maximum.
						p.VMAXPD(p.broadcast(constant(layout.ConstLowest)), term, term)
					}
				}
				p.VMOVAPD(term, field(band, layout.Term(k)).Offset(part))
			}
			floors := floor
			if padded {
				floors = p.apply(p.VANDPD, field(p.state, layout.StateLastBandMask).Offset(part), floor)
			}
			p.VMOVAPD(floors, field(band, layout.BandFloor).Offset(part))
			p.VMOVAPD(zero, field(band, layout.BandDay).Offset(part))
		}
	}
	p.whileBelow(band, last, "factors", func() { set(false) })
	set(true)
}
