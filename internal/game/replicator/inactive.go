package replicator

import "math"

// A long run leaves most strategies at the floor. At the defaults of the habitat model, this holds for nearly all
// that spend the night below the top band. Such a strategy returns to exactly the floor after every step in which its
// fitness is below its species' mean, and it is too rare to change any sum. So the deepest night bands in which every
// strategy is at the floor are made inactive, which means that passes leave them out.
//
// This does not change the result. Each pass finds an upper bound on the inactive strategies' factors, in O(M). In
// the first step where one of them might grow, that step is applied to them all, and they become active again.

// deactivationInterval is the number of steps between searches for bands at the floor. It is long enough that a
// band which is deactivated at every search, and at once reactivated, costs at most a few per cent of the time.
const deactivationInterval = 512

// activeBands returns the number of night bands that a pass covers, counted from the surface.
func (p *population) activeBands() int { return len(p.bands) - p.inactiveBands }

// deactivate makes night bands inactive, from the deepest active one upward, until it meets one that has a strategy
// above the floor. The top band always stays active.
func (s *state) deactivate(p *population) {
	floor := s.storedFloor(p)
	for i := p.activeBands() - 1; i > 0; i-- {
		tiles := p.frequency[i*len(p.bands):][:len(p.bands)]
		if anyAbove(tiles, floor) {
			return
		}
		s.integrateInactive(p)
		clear(tiles)
		p.bands[i].night = vector{}
		p.inactiveBands, p.firstInactive = p.inactiveBands+1, &p.bands[i]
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

// reactivate applies the step just taken to the inactive strategies too, and makes all bands active.
func (s *state) reactivate(p *population) {
	s.integrateInactive(p)
	for i := p.activeBands(); i < len(p.bands); i++ {
		for j := range p.bands {
			// The sums go to copies and are discarded, because these strategies are too rare to change them.
			day, rowSums := p.bands[j], tile{}
			p.frequency[tileIndex(len(p.bands), i, j)].multiply(p.rows(i), &p.bands[i], &day, i-j, &rowSums)
		}
	}
	p.inactiveBands, p.firstInactive = 0, nil
}

// integrateInactive adds the time that the inactive strategies have spent at the floor to their integrals.
func (s *state) integrateInactive(p *population) {
	if p.inactiveTime == 0 {
		return
	}
	for i := p.activeBands(); i < len(p.bands); i++ {
		for j := range p.bands {
			integral := &p.integral[tileIndex(len(p.bands), i, j)]
			for r := range p.rows(i) {
				for l := range p.rows(j) {
					integral[r][l] = math.FMA(s.scaledFloor, p.inactiveTime, integral[r][l])
				}
			}
		}
	}
	p.inactiveTime = 0
}
