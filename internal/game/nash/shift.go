package nash

import "math"

// minMigrantShare is the least share of a species that counts as migration across the boundary of two layers.
const minMigrantShare = 1e-6

// Extreme is one end of the range of equilibria that a tie allows.
type Extreme struct {
	// In each phase the free animals go as deep as they can if this is true, and otherwise as shallow.
	DeepAtNight, DeepByDay bool
	// ReduceAbundance removes half of the animals that are free in both phases. Any large part would do,
	// since the aim is only to see which outputs change. The field has no effect unless the abundance is variable.
	ReduceAbundance bool
}

// Extremes are those that a caller should compare with the equilibrium that it has.
var Extremes = [...]Extreme{
	{}, {DeepAtNight: true}, {DeepByDay: true}, {DeepAtNight: true, DeepByDay: true}, {ReduceAbundance: true},
}

// Shift sets dst to the state of the last [TieFinder.Find], with the free animals moved to an extreme. As
// far as the accuracy of that state can show, dst is as good an equilibrium. Shift returns the factors by
// which the two populations have changed in size.
func (t *TieFinder) Shift(dst *State, extreme Extreme) (preyScale, predatorScale float64) {
	extreme.ReduceAbundance = extreme.ReduceAbundance && t.conditions.VariableAbundance
	t.copyState(dst)
	return t.prey.shift(&dst.Prey, extreme), t.predator.shift(&dst.Predator, extreme)
}

// component is a range of layers that are connected by migration. No animal migrates across its ends, so
// it holds the same share at night as by day. Animals can therefore move within it in either phase alone,
// but can enter or leave it only in both phases at once.
type component struct {
	start, end int        // its layers are start to end − 1
	maxOutflow [2]float64 // in each phase, the share that could leave its patches
	maxInflow  [2]float64 // in each phase, the share that could enter its patches
}

// removable returns the share that could leave the component altogether.
func (c *component) removable() float64 { return min(c.maxOutflow[atNight], c.maxOutflow[byDay]) }

// components divides the column into the components of a distribution, from the surface down. If the cost
// of migration is lost in the mean regret, the whole column is one component. The list is valid until the
// next call.
func (s *species) components(d *Distribution) []component {
	all := s.componentBuffer[:0]
	var next component
	migrationIsCostless := s.stepCost <= s.meanRegret
	crossing := 0.0 // the net share that descends at dawn through the bottom of layer i
	for i := range d.Night {
		for phase, patches := range s.patches {
			next.maxOutflow[phase] += min(patches[i].freeShare, d.phase(phase)[i])
			next.maxInflow[phase] += s.maxInflow(phase, &patches[i])
		}
		crossing += d.Night[i] - d.Day[i]
		next.end = i + 1
		if next.end == len(d.Night) || !migrationIsCostless && math.Abs(crossing) < minMigrantShare {
			all = append(all, next)
			next = component{start: next.end}
		}
	}
	s.componentBuffer = all
	return all
}

// shift moves the free animals of d to an extreme, and returns the factor by which the population has
// changed in size. It takes all of them out of their patches, and then fills each patch as far as it can, from
// one end of the column, until none are left. The components are filled in the order of the night.
func (s *species) shift(d *Distribution, extreme Extreme) (scale float64) {
	components := s.components(d)
	unassigned := 0.0 // the share that has left its component, and has not been given another
	for i := range components {
		unassigned += components[i].removable()
	}
	if extreme.ReduceAbundance {
		unassigned /= 2
	}
	for k := range components {
		c := &components[nthFromEnd(k, 0, len(components), extreme.DeepAtNight)]
		assigned := min(unassigned, c.removable()+min(c.maxInflow[atNight], c.maxInflow[byDay]))
		unassigned -= assigned
		for phase, deep := range [...]bool{extreme.DeepAtNight, extreme.DeepByDay} {
			shares, unplaced := d.phase(phase), c.maxOutflow[phase]-c.removable()+assigned
			for n := range c.end - c.start {
				i := nthFromEnd(n, c.start, c.end, deep)
				p := &s.patches[phase][i]
				removed := min(p.freeShare, shares[i])
				placed := min(unplaced, removed+s.maxInflow(phase, p))
				shares[i] += placed - removed
				unplaced -= placed
			}
		}
	}
	return d.Normalize()
}

// nthFromEnd returns the nth of the indices from start to end − 1, counting from 0 at the shallow end of
// that range, or else at the deep end.
func nthFromEnd(n, start, end int, deep bool) int {
	if deep {
		return end - 1 - n
	}
	return start + n
}
