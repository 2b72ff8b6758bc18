package main

import (
	"github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"
)

// game is the problem of chain/game.go: the populations are of fixed size.
type game struct{ path *path }

func traceGame() {
	path := newPath()
	traceStep(game{path}, path, newLadder(true))
}

func (g game) locals(l layer) []localUnknown { return animals(l, g.path, true) }
func (game) trimFlows([]flow)                {}

func (game) linearize(l layer) (toFitness, toGround skewBlock) { return responses(l) }

func (game) respond(l layer, rhs []num) []num {
	night, day := responses(l)
	return quad(night.apply(first(rhs)), day.apply(second(rhs)))
}

// responses returns the response matrices of a layer's animals, which [step.factor] has stored.
func responses(l layer) (night, day skewBlock) {
	return l.at(layout.NightResponse).skewBlock(), l.at(layout.DayResponse).skewBlock()
}

// steady is the problem of chain/steady.go: the fitness is fixed, and the prey graze their food.
type steady struct{ path *path }

func traceSteady() {
	path := newPath()
	traceStep(steady{path}, path, newLadder(false))
}

func (s steady) locals(l layer) []localUnknown { return append(animals(l, s.path, false), s.food(l)) }

func (s steady) food(l layer) localUnknown {
	return localUnknown{
		path: s.path, deficit: l.at(layout.GrowthDeficit),
		x: l.at(layout.Growth), dx: l.at(layout.GrowthChange),
		z: l.at(layout.GrowthSlack), dz: l.at(layout.GrowthSlackChange),
	}
}

// trimFlows cancels flows down against flows up where both far exceed the population; chain/column.go says why.
func (steady) trimFlows(flows []flow) {
	for species := range len(flows) / 2 {
		kept := mul(constant(10), head(layout.Total).plus(species).get())
		down, up := flows[species], flows[species+2]
		opposed := smaller(down.x.get(), up.x.get())
		for _, f := range []flow{down, up} {
			x := f.x.get()
			trimmed := ifAbove(opposed, mul(constant(10), kept), add(sub(x, opposed), kept), x)
			f.x.set(trimmed)
			f.z.set(mul(f.z.get(), div(x, trimmed)))
		}
	}
}

// linearize eliminates the prey's growth rate together with the animals, as Linearize in chain/steady.go does.
func (s steady) linearize(l layer) (toFitness, toGround skewBlock) {
	night, day := head(layout.Night).get(), head(layout.Day).get()
	food, slope, animals := s.food(l), l.at(layout.Slope).get(), l.at(layout.Animals).quad()
	food.deficit.set(add(l.at(layout.PreyCapacity).get(), neg(mul(slope, food.x.get())), neg(mul(night, animals[0])), neg(mul(day, animals[2]))))

	x, y := responses(l)
	stiffness := add(food.stiffness(), slope)
	response := div(one(), add(stiffness, mul(night, x.prey, night), mul(day, y.prey, day)))
	l.at(layout.Stiffness).set(stiffness)
	l.at(layout.GrowthResponse).set(response)
	netCross := sub(mul(night, x.cross), mul(day, y.cross))
	return skewBlock{zero, zero, zero}, skewBlock{
		prey:     mul(response, add(mul(stiffness, add(x.prey, y.prey)), mul(x.prey, y.prey))),
		cross:    mul(response, add(mul(stiffness, add(x.cross, y.cross)), mul(day, y.prey, x.cross), mul(night, x.prey, y.cross))),
		predator: add(x.predator, y.predator, mul(response, netCross, netCross)),
	}
}

// respond is solveLayer of chain/steady.go.
func (steady) respond(l layer, rhs []num) []num {
	night, day := head(layout.Night).get(), head(layout.Day).get()
	stiffness, response, rhsGrowth := l.at(layout.Stiffness).get(), l.at(layout.GrowthResponse).get(), rhs[4]
	atNight, byDay := responses(l)
	x, y := atNight.apply(first(rhs)), byDay.apply(second(rhs))
	afterNight, afterDay := sub(rhsGrowth, mul(night, x.prey)), sub(rhsGrowth, mul(day, y.prey))
	growth := mul(response, sub(afterNight, mul(day, y.prey)))
	preyNight := add(mul(x.prey, add(stiffness, mul(day, byDay.prey, day))), mul(night, atNight.prey, afterDay))
	preyDay := add(mul(y.prey, add(stiffness, mul(night, atNight.prey, night))), mul(day, byDay.prey, afterNight))
	return []num{
		mul(response, preyNight), sub(x.predator, mul(night, atNight.cross, growth)),
		mul(response, preyDay), sub(y.predator, mul(day, byDay.cross, growth)),
		growth,
	}
}
