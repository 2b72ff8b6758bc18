package resolution

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// resolutionParam is a parameter of resolution.
type resolutionParam struct {
	*schema.Param
	id     schema.ParamID
	isStep bool // smaller is finer
}

func resolutionParams(spec *schema.Spec) (params []resolutionParam) {
	for i, name := range slices.Concat(spec.Resolution.Counts, spec.Resolution.Steps) {
		id, _ := spec.Param(name)
		params = append(params, resolutionParam{&spec.Params[id], id, i >= len(spec.Resolution.Counts)})
	}
	return params
}

// isActive reports whether the knob has an effect at a resolved point.
func (param resolutionParam) isActive(p schema.Point) bool {
	return p[param.id] > 0 && (param.Active == nil || param.Active(p))
}

// finerValue returns a value made finer by a factor, or by as much as the parameter allows.
func (param resolutionParam) finerValue(v, factor float64) float64 {
	for ; factor > 1; factor /= 2 {
		finer := v * factor
		if param.isStep {
			finer = sweep.Round(v / factor)
		}
		if param.Kind == schema.Int {
			finer = max(1, math.Round(finer))
		}
		if param.Range != (schema.Range{}) {
			finer = min(max(finer, param.Range.Min), param.Range.Max)
		}
		if param.Check(finer) == nil {
			return finer
		}
	}
	return v
}

// actualFactor is the factor by which turned makes a value finer.
func (param resolutionParam) actualFactor(v, factor float64) float64 {
	finer := param.finerValue(v, factor)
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
func (c *checker) uniform(factor float64) level { return slices.Repeat(level{factor}, len(c.params)) }

// applyLevel turns an unresolved point of the sweep into that which is solved for it at a level. Its other
// parameters stay unresolved, since the model may work them out from a knob.
func (c *checker) applyLevel(p schema.Point, l level) {
	if prepare := c.sweep.Spec().Resolution.Prepare; prepare != nil {
		prepare(p)
	}
	resolved := c.resolved(p)
	for i, param := range c.params {
		if param.isActive(resolved) {
			p[param.id] = param.finerValue(resolved[param.id], l[i])
		}
	}
}

func (c *checker) resolved(p schema.Point) schema.Point {
	p = slices.Clone(p)
	_ = c.sweep.Resolve(p) // the solver meets the same error, and the point is left out
	return p
}

// canRefine reports whether every point of the sample can be solved so many times finer than at a level.
func (c *checker) canRefine(l level, factor float64) bool {
	for _, p := range c.sample {
		p = c.resolved(p)
		for i, param := range c.params {
			if l[i] > 1 && param.isActive(p) && param.actualFactor(p[param.id], l[i]*factor) < l[i]*factor {
				return false
			}
		}
	}
	return true
}

// describe gives the settings of a level, as in "M = 240". With all, it includes the knobs that are
// as in the sweep.
func (c *checker) describe(l level, includeUnchanged bool) string {
	var settings []string
	for i, param := range c.params {
		var values []float64
		for _, p := range c.sample {
			if p = c.resolved(p); param.isActive(p) {
				values = append(values, param.finerValue(p[param.id], l[i]))
			}
		}
		switch lowest, highest := slices.Min(values), slices.Max(values); {
		case l[i] == 1 && !includeUnchanged:
		case lowest == highest:
			settings = append(settings, param.Name+" = "+param.Format(lowest))
		case l[i] == 1:
			settings = append(settings, fmt.Sprintf("%s from %s to %s", param.Name, param.Format(lowest), param.Format(highest)))
		default:
			settings = append(settings, fmt.Sprintf("%s made %g times as fine", param.Name, l[i]))
		}
	}
	return strings.Join(settings, " and ")
}
