package sweep

import (
	"cmp"
	"iter"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

func (r *reader) checkSize(place input.Place) error {
	s := r.sweep
	count := big.NewInt(int64(s.Cases.Len()))
	count.Mul(count, big.NewInt(int64(s.CellSize())))
	for i := range s.Grid {
		count.Mul(count, big.NewInt(int64(s.Grid[i].Len())))
	}
	if count.Cmp(big.NewInt(MaxPoints)) > 0 {
		return place.Errorf("the sweep has %s points, and the limit is %d (10^9); use fewer values, or `sample` or `refine` in place of a fine grid", count, MaxPoints)
	}
	return nil
}

// maxProbes is how many points are tried against the model's rules for combinations.
const maxProbes = 10_000

// probes yields every point of a small sweep. Of a large one it yields every case, and a seeded
// selection that favours the ends of the axes, where a combination is most likely to be refused.
func (s *Sweep) probes() iter.Seq[int] {
	return func(yield func(int) bool) {
		random := rand.New(rand.NewPCG(1, 1))
		for k := range min(s.Len(), max(maxProbes, s.Cases.Len())) {
			i := k
			if s.Len() > maxProbes {
				i = k % s.Cases.Len()
				for a := range s.Grid {
					n := s.Grid[a].Len()
					i = i*n + []int{0, n - 1, random.IntN(n)}[random.IntN(3)]
				}
				i = i*s.CellSize() + random.IntN(s.CellSize())
			}
			if !yield(i) {
				return
			}
		}
	}
}

// checkPoints refuses combinations that the model cannot solve, and warns of swept parameters
// that change nothing.
func (r *reader) checkPoints(fallback input.Place) error {
	r.warnOfWater()
	s, spec := r.sweep, r.sweep.Spec()
	varying := s.Varying()
	idleAt, active := map[schema.ParamID]schema.Point{}, map[schema.ParamID]bool{}
	p, kept := s.NewPoint(), false
	tried := 0
	for i := range s.probes() {
		if tried++; r.sealed && tried > maxProbes {
			break // every case was tried when the sweep was first read
		}
		s.Point(i, p)
		if s.exclude(p) {
			continue
		}
		kept = true
		if err := r.checkDerivedAt(i, p); err != nil {
			return err
		}
		if err := s.Model.Resolve(p); err != nil {
			if len(varying) == 0 {
				return r.blame(err, fallback).Errorf("%v", err)
			}
			return r.blame(err, fallback).Errorf("%v (at %s)", err, s.Describe(s, i))
		}
		for _, id := range varying {
			if isActive := spec.Params[id].Active; isActive == nil || isActive(p) {
				active[id] = true
			} else if idleAt[id] == nil {
				idleAt[id] = slices.Clone(p)
			}
		}
	}
	if !kept {
		return r.checkSomethingIsLeft()
	}
	r.warnOfUndefined()
	r.warnOfIdle(idleAt, active)
	return nil
}

// warnOfIdle takes a point at which each parameter has no effect, and whether it has one anywhere.
func (r *reader) warnOfIdle(idleAt map[schema.ParamID]schema.Point, active map[schema.ParamID]bool) {
	s, spec := r.sweep, r.sweep.Spec()
	for _, id := range s.Varying() {
		if idleAt[id] == nil || s.derivesFrom(id) || r.explained[id] {
			continue
		}
		name, choices := spec.Params[id].Name, s.choicesAt(idleAt[id], id)
		if !active[id] {
			r.warn(r.given[id], "%s is swept but has no effect with %s", name, cmp.Or(choices, "these settings"))
		} else if choices != "" {
			r.warn(r.given[id], "%s has no effect on the points with %s", name, choices)
		}
	}
}

// blame returns the place of the first given parameter that an error names.
func (r *reader) blame(err error, fallback input.Place) input.Place {
	for _, word := range strings.FieldsFunc(err.Error(), func(c rune) bool { return strings.ContainsRune(" ,;:=()", c) }) {
		if id, ok := r.sweep.Spec().Param(word); ok && r.given[id].File != "" {
			return r.given[id]
		}
	}
	return fallback
}

// choicesAt names the choices that would give a parameter an effect if they were different.
func (s *Sweep) choicesAt(p schema.Point, idle schema.ParamID) string {
	spec := s.Spec()
	var settings []string
	for id := range spec.Params {
		other := slices.Clone(p)
		for choice := range spec.Params[id].Choices {
			if other[id] = float64(choice); spec.Params[idle].Active(other) {
				settings = append(settings, s.Setting(schema.ParamID(id), p[id]))
				break
			}
		}
	}
	return strings.Join(settings, " and ")
}

// derivesFrom reports whether a parameter acts through a derived one.
func (s *Sweep) derivesFrom(id schema.ParamID) bool {
	return slices.ContainsFunc(s.Derived, func(d Derivation) bool { return slices.Contains(d.Slots, int(id)) })
}
