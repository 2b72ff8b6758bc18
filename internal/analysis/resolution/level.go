package resolution

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// resolutionParam is a parameter that sets how finely the model is discretised.
type resolutionParam struct {
	*schema.Param
	id     schema.ParamID
	isStep bool // a smaller value is finer; otherwise the parameter is a count, and a larger value is finer
}

func resolutionParams(spec *schema.Spec) (params []resolutionParam) {
	for i, name := range slices.Concat(spec.Resolution.Counts, spec.Resolution.Steps) {
		id, _ := spec.Param(name)
		params = append(params, resolutionParam{&spec.Params[id], id, i >= len(spec.Resolution.Counts)})
	}
	return params
}

// isActive reports whether the parameter has any effect at a resolved point.
func (param resolutionParam) isActive(p schema.Point) bool {
	return p[param.id] > 0 && (param.Active == nil || param.Active(p))
}

// finerValue returns v made finer by a factor, and clamped to the parameter's range. If the parameter does not allow
// that value, the factor is halved until it does. If no finer value is allowed, it returns v.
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

// actualFactor returns the factor by which [resolutionParam.finerValue] really makes v finer.
func (param resolutionParam) actualFactor(v, factor float64) float64 {
	finer := param.finerValue(v, factor)
	return max(finer/v, v/finer)
}

// level is a resolution. For each of checker.params, it says how many times finer that parameter is than in the sweep.
type level []float64

// times returns the level that is finer than l by a factor in every parameter.
func (l level) times(factor float64) level {
	finer := slices.Clone(l)
	for i := range finer {
		finer[i] *= factor
	}
	return finer
}

// uniform returns the level that is finer than the sweep by a factor in every parameter. The sweep's own level is
// uniform(1).
func (c *checker) uniform(factor float64) level { return slices.Repeat(level{factor}, len(c.params)) }

// applyLevel changes an unresolved point of the sweep, in place, to the point that is solved for it at a level. The
// other parameters are left unresolved, because the model may compute them from a resolution parameter.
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

// resolved returns a resolved copy of a point.
func (c *checker) resolved(p schema.Point) schema.Point {
	p = slices.Clone(p)
	_ = c.sweep.Resolve(p) // if this fails, solving fails in the same way, and the point is left out then
	return p
}

// canSolveFiner reports whether the parameters that a level makes finer can be made finer again by a factor, at every
// point of the sample.
func (c *checker) canSolveFiner(l level, factor float64) bool {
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

// describe returns the setting of a level, such as "M = 240". It leaves out the parameters that the level does not
// change, unless includeUnchanged is set.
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
			settings = append(settings, fmt.Sprintf("%s from %s to %s", param.Name, param.Format(lowest),
				param.Format(highest)))
		default:
			settings = append(settings, fmt.Sprintf("%s made %g times as fine", param.Name, l[i]))
		}
	}
	return strings.Join(settings, " and ")
}
