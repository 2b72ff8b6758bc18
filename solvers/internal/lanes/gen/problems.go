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

func (g game) stocks(l layer) []stock { return animals(l, g.path, true) }
func (game) trim([]flow)              {}

func (game) linearize(l layer) (toFitness, toGround couple) { return answers(l) }

func (game) answer(l layer, push []num) []num {
	night, day := answers(l)
	return quad(night.apply(first(push)), day.apply(second(push)))
}

// answers returns how the animals of a layer answer a push, if nothing else changes.
func answers(l layer) (night, day couple) {
	return l.at(layout.NightAnswer).couple(), l.at(layout.DayAnswer).couple()
}

// steady is the problem of chain/steady.go: the fitness is fixed, and the prey graze their food.
type steady struct{ path *path }

func traceSteady() {
	path := newPath()
	traceStep(steady{path}, path, newLadder(false))
}

func (s steady) stocks(l layer) []stock { return append(animals(l, s.path, false), s.food(l)) }

func (s steady) food(l layer) stock {
	return stock{
		path: s.path, deficit: l.at(layout.GrowthDeficit),
		x: l.at(layout.Growth), dx: l.at(layout.GrowthChange),
		z: l.at(layout.GrowthSlack), dz: l.at(layout.GrowthSlackChange),
	}
}

// trim cancels flows down against flows up where both far exceed the whole population.
func (steady) trim(flows []flow) {
	for species := range len(flows) / 2 {
		ample := mul(constant(10), head(layout.Total).plus(species).get())
		down, up := flows[species], flows[species+2]
		idle := smaller(down.x.get(), up.x.get())
		for _, f := range []flow{down, up} {
			x := f.x.get()
			trimmed := ifAbove(idle, mul(constant(10), ample), add(sub(x, idle), ample), x)
			f.x.set(trimmed)
			f.z.set(mul(f.z.get(), div(x, trimmed)))
		}
	}
}

// linearize folds the food into the conductance to the ground, in a form that subtracts nothing.
func (s steady) linearize(l layer) (toFitness, toGround couple) {
	night, day := head(layout.Night).get(), head(layout.Day).get()
	food, slope, animals := s.food(l), l.at(layout.Slope).get(), l.at(layout.Animals).quad()
	food.deficit.set(add(l.at(layout.Stocking).get(), neg(mul(slope, food.x.get())), neg(mul(night, animals[0])), neg(mul(day, animals[2]))))

	x, y := answers(l)
	stiffness := add(food.stiffness(), slope)
	yield := div(one(), add(stiffness, mul(night, x.prey, night), mul(day, y.prey, day)))
	l.at(layout.Stiffness).set(stiffness)
	l.at(layout.Yield).set(yield)
	lure := sub(mul(night, x.cross), mul(day, y.cross))
	return couple{zero, zero, zero}, couple{
		prey:     mul(yield, add(mul(stiffness, add(x.prey, y.prey)), mul(x.prey, y.prey))),
		cross:    mul(yield, add(mul(stiffness, add(x.cross, y.cross)), mul(day, y.prey, x.cross), mul(night, x.prey, y.cross))),
		predator: add(x.predator, y.predator, mul(yield, lure, lure)),
	}
}

func (steady) answer(l layer, push []num) []num {
	night, day := head(layout.Night).get(), head(layout.Day).get()
	stiffness, yield, pushFood := l.at(layout.Stiffness).get(), l.at(layout.Yield).get(), push[4]
	atNight, byDay := answers(l)
	x, y := atNight.apply(first(push)), byDay.apply(second(push))
	afterNight, afterDay := sub(pushFood, mul(night, x.prey)), sub(pushFood, mul(day, y.prey))
	growth := mul(yield, sub(afterNight, mul(day, y.prey)))
	preyNight := add(mul(x.prey, add(stiffness, mul(day, byDay.prey, day))), mul(night, atNight.prey, afterDay))
	preyDay := add(mul(y.prey, add(stiffness, mul(night, atNight.prey, night))), mul(day, byDay.prey, afterNight))
	return []num{
		mul(yield, preyNight), sub(x.predator, mul(night, atNight.cross, growth)),
		mul(yield, preyDay), sub(y.predator, mul(day, byDay.cross, growth)),
		growth,
	}
}
