package resolution

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// knob is a parameter of resolution.
type knob struct {
	*schema.Param
	id   schema.ParamID
	step bool // smaller is finer
}

func knobsOf(spec *schema.Spec) (knobs []knob) {
	for i, name := range slices.Concat(spec.Resolution.Counts, spec.Resolution.Steps) {
		id, _ := spec.Param(name)
		knobs = append(knobs, knob{&spec.Params[id], id, i >= len(spec.Resolution.Counts)})
	}
	return knobs
}

// acts reports whether the knob has an effect at a resolved point.
func (k knob) acts(p schema.Point) bool { return p[k.id] > 0 && (k.Active == nil || k.Active(p)) }

// turned returns a value made finer by a factor, or by as much as the parameter allows.
func (k knob) turned(v, factor float64) float64 {
	for ; factor > 1; factor /= 2 {
		finer := v * factor
		if k.step {
			finer = sweep.Round(v / factor)
		}
		if k.Kind == schema.Int {
			finer = max(1, math.Round(finer))
		}
		if k.Range != (schema.Range{}) {
			finer = min(max(finer, k.Range.Min), k.Range.Max)
		}
		if k.Check(finer) == nil {
			return finer
		}
	}
	return v
}

// gain is the factor by which turned makes a value finer.
func (k knob) gain(v, factor float64) float64 {
	finer := k.turned(v, factor)
	return max(finer/v, v/finer)
}

// level is a resolution: for each knob, how many times finer it is than in the sweep.
type level []float64

func (l level) times(factor float64) level {
	finer := slices.Clone(l)
	for i := range finer {
		finer[i] *= factor
	}
	return finer
}

// uniform is the level with every knob finer by one factor.
func (c *checker) uniform(factor float64) level { return slices.Repeat(level{factor}, len(c.knobs)) }

// pose turns an unresolved point of the sweep into that which is solved for it at a level. Its other
// parameters stay unresolved, since the model may work them out from a knob.
func (c *checker) pose(p schema.Point, l level) {
	if prepare := c.sweep.Spec().Resolution.Prepare; prepare != nil {
		prepare(p)
	}
	resolved := c.resolved(p)
	for i, k := range c.knobs {
		if k.acts(resolved) {
			p[k.id] = k.turned(resolved[k.id], l[i])
		}
	}
}

func (c *checker) resolved(p schema.Point) schema.Point {
	p = slices.Clone(p)
	_ = c.sweep.Resolve(p) // the solver meets the same error, and the point is left out
	return p
}

// reaches reports whether every point of the sample can be solved so many times finer than at a level.
func (c *checker) reaches(l level, factor float64) bool {
	for _, p := range c.sample {
		p = c.resolved(p)
		for i, k := range c.knobs {
			if l[i] > 1 && k.acts(p) && k.gain(p[k.id], l[i]*factor) < l[i]*factor {
				return false
			}
		}
	}
	return true
}

// describe gives the settings of a level, as in "M = 240". With all, it includes the knobs that are
// as in the sweep.
func (c *checker) describe(l level, all bool) string {
	var settings []string
	for i, k := range c.knobs {
		var values []float64
		for _, p := range c.sample {
			if p = c.resolved(p); k.acts(p) {
				values = append(values, k.turned(p[k.id], l[i]))
			}
		}
		switch least, most := slices.Min(values), slices.Max(values); {
		case l[i] == 1 && !all:
		case least == most:
			settings = append(settings, k.Name+" = "+k.Format(least))
		case l[i] == 1:
			settings = append(settings, fmt.Sprintf("%s from %s to %s", k.Name, k.Format(least), k.Format(most)))
		default:
			settings = append(settings, fmt.Sprintf("%s made %g times as fine", k.Name, l[i]))
		}
	}
	return strings.Join(settings, " and ")
}
