package replicator

import "math"

// A long run leaves most strategies at the floor: at the habitat defaults, nearly all that spend the night below
// the top band. Such a strategy returns to exactly the floor after every step in which its fitness is below its
// species' mean, and it is too rare to change any sum. So the deepest night bands in which every strategy is at the
// floor go dormant, and passes leave them out.
//
// This skips no change. Each pass bounds the dormant strategies' factors in O(M), and in the first step where one
// might grow they all take that step and wake.

// dormancyInterval is the number of steps between searches for bands at the floor. It makes a band that sleeps and
// wakes at every chance cost a few per cent at most.
const dormancyInterval = 512

// awake is the number of night bands that a pass covers, from the surface down.
func (p *population) awake() int { return len(p.bands) - p.dormant }

// sleep makes the deepest night bands dormant, as far up as all their strategies are at the floor.
func (s *state) sleep(p *population) {
	floor := s.storedFloor(p)
	for i := p.awake() - 1; i > 0; i-- {
		tiles := p.frequency[i*len(p.bands):][:len(p.bands)]
		if anyAbove(tiles, floor) {
			return
		}
		s.integrateDormant(p)
		clear(tiles)
		p.bands[i].night = vector{}
		p.dormant, p.firstDormant = p.dormant+1, &p.bands[i]
	}
}

func anyAbove(tiles []tile, floor float64) bool {
	for t := range tiles {
		for r := range lanes {
			for _, f := range &tiles[t][r] {
				if f > floor {
					return true
				}
			}
		}
	}
	return false
}

// wake applies the step just taken to the dormant strategies too, and returns them to the passes.
func (s *state) wake(p *population) {
	s.integrateDormant(p)
	for i := p.awake(); i < len(p.bands); i++ {
		for j := range p.bands {
			day, rowSums := p.bands[j], tile{} // copies: what these strategies add to the sums is too small to count
			p.frequency[tileIndex(len(p.bands), i, j)].multiply(p.rows(i), &p.bands[i], &day, i-j, &rowSums)
		}
	}
	p.dormant, p.firstDormant = 0, nil
}

// integrateDormant adds the time that the dormant strategies have spent at the floor to their integrals.
func (s *state) integrateDormant(p *population) {
	if p.dormantTime == 0 {
		return
	}
	for i := p.awake(); i < len(p.bands); i++ {
		for j := range p.bands {
			integral := &p.integral[tileIndex(len(p.bands), i, j)]
			for r := range p.rows(i) {
				for l := range p.rows(j) {
					integral[r][l] = math.FMA(s.unitFloor, p.dormantTime, integral[r][l])
				}
			}
		}
	}
	p.dormantTime = 0
}
