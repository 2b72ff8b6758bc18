package nash

import "math"

// Where less than this share crosses between two layers, nobody migrates there.
const trickle = 1e-6

// Ties finds the animals that an equilibrium does not hold in place, because their layers are tied or
// differ by less than the state resolves. The zero value is ready.
type Ties struct {
	game           *Game
	state          State
	setting        Setting
	prey, predator species
	refuge         refuge
}

// Find reports whether there may be such animals, in O(M). If so, [Ties.Shift] moves them.
func (t *Ties) Find(g *Game, s *State, setting Setting) bool {
	if plainlyHeld(g, s, setting) {
		return false
	}
	t.game, t.state, t.setting = g, *s, setting
	t.weigh()
	t.refuge.ranked = false
	t.measure(atNight)
	t.measure(byDay)
	t.prey.countRoaming(&s.Prey)
	t.predator.countRoaming(&s.Predator)
	return t.prey.tied(setting.Open) || t.predator.tied(setting.Open)
}

// plainlyHeld spares most states the measuring of their leeway. It takes every regret to be as large
// as the setting's, and asks that a thousand times that move nobody by more than a thousandth.
func plainlyHeld(g *Game, s *State, setting Setting) bool {
	felt := 1e3 * (setting.Regret + rounding)
	firm, empty := 1e3*felt, vacant/float64(g.Layers())
	refuges := 0
	for phase := range 2 {
		length, clearance := g.phase(phase)
		crowding, predatorShares, loose := length*g.Crowding, s.Predator.phase(phase), 0
		if crowding < firm {
			return false
		}
		for i, share := range s.Prey.phase(phase) {
			if share < empty {
				continue
			}
			risk, gain := length*g.Predation*clearance[i], length*g.Uptake*clearance[i]
			hunted := predatorShares[i] >= empty && risk > felt && risk*gain > firm*(risk+crowding)
			if hunted || len(setting.Depletion) > 0 && g.Growth[i] > felt && length*length*setting.Depletion[i] > firm {
				continue
			}
			if loose++; loose > 1 || risk < felt {
				return false
			}
		}
		refuges += loose
	}
	return refuges < 2 || !setting.Open
}

// Game returns the game of the last [Ties.Find].
func (t *Ties) Game() *Game { return t.game }

// tied reports whether animals have anywhere to go. One cell with leeway is only the refuge of those
// that the other cells have no room for, unless the population's size is open too.
func (s *species) tied(open bool) bool {
	night, day := s.loose[atNight], s.loose[byDay]
	return night > 1 || day > 1 || open && night > 0 && day > 0
}

// Way says where [Ties.Shift] sends the animals.
type Way struct {
	NightDown, DayDown bool // as deep as they can go, or else as shallow
	Thinned            bool // an open population loses half of those that it need not have
}

// Ways lead to the ends of a tie.
var Ways = [...]Way{{}, {NightDown: true}, {DayDown: true}, {NightDown: true, DayDown: true}, {Thinned: true}}

// Shift sets other to a state that is as good an equilibrium as that of the last [Ties.Find], for all
// that one shows. It returns the factors by which the populations have changed in size.
func (t *Ties) Shift(other *State, way Way) (prey, predators float64) {
	way.Thinned = way.Thinned && t.setting.Open
	t.copyState(other)
	return t.prey.shift(&other.Prey, way), t.predator.shift(&other.Predator, way)
}

func (t *Ties) copyState(other *State) {
	other.Resize(t.game.Layers())
	other.Prey.Set(&t.state.Prey)
	other.Predator.Set(&t.state.Predator)
}

// stretch is a run of layers that are joined by migration. It must hold as many animals at night as
// by day, so they move within it phase by phase, and in or out of it only for both phases at once.
type stretch struct {
	from, to   int
	give, take [2]float64 // the shares that can leave its cells, and that can enter them
}

func (r *stretch) spare() float64 { return min(r.give[atNight], r.give[byDay]) }

func (s *species) stretches(d *Distribution) []stretch {
	all := s.spareStretches[:0]
	var next stretch
	crossing, free := 0.0, s.step <= s.meanRegret
	for i := range d.Night {
		for phase, cells := range s.cells {
			next.give[phase] += min(cells[i].leeway, d.phase(phase)[i])
			next.take[phase] += s.room(phase, &cells[i])
		}
		crossing += d.Night[i] - d.Day[i]
		if next.to = i + 1; next.to == len(d.Night) || !free && math.Abs(crossing) < trickle {
			all = append(all, next)
			next = stretch{from: next.to}
		}
	}
	s.spareStretches = all
	return all
}

// shift lifts all loose animals out of their cells, and pours them back from one end.
func (s *species) shift(d *Distribution, way Way) (size float64) {
	stretches, pool := s.stretches(d), 0.0
	for i := range stretches {
		pool += stretches[i].spare()
	}
	if way.Thinned {
		pool /= 2
	}
	for k := range stretches {
		r := &stretches[fromEnd(k, 0, len(stretches), way.NightDown)]
		got := min(pool, r.spare()+min(r.take[atNight], r.take[byDay]))
		pool -= got
		for phase, down := range [...]bool{way.NightDown, way.DayDown} {
			shares, left := d.phase(phase), r.give[phase]-r.spare()+got
			for n := range r.to - r.from {
				i := fromEnd(n, r.from, r.to, down)
				c := &s.cells[phase][i]
				lifted := min(c.leeway, shares[i])
				poured := min(left, lifted+s.room(phase, c))
				shares[i] += poured - lifted
				left -= poured
			}
		}
	}
	return d.Normalize()
}

// fromEnd is the nth of the positions from `from` up to `to`, counted from the top or the bottom.
func fromEnd(n, from, to int, bottom bool) int {
	if bottom {
		return to - 1 - n
	}
	return from + n
}
