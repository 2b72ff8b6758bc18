package resolution

import (
	"context"
	"slices"
)

const (
	// verificationFactor is how much finer than a setting the resolution is that vouches for it. It is less than
	// [refinementFactor] because cost rises steeply with resolution.
	verificationFactor = 4
	// verificationCorrection makes up for that: an error that falls as the first power shows 3/4 of itself against
	// the witness, and 7/8 in a check.
	verificationCorrection = (7.0 / 8) / (3.0 / 4)
)

// findSettings doubles the resolution until no output is off. Errors do not fall steadily, so none is
// extrapolated: the sample is solved at each setting, and compared with a finer one still.
func (c *checker) findSettings(ctx context.Context, r *Report) error {
	limiting, err := c.limitingParams(ctx)
	if err != nil {
		return err
	}
	for candidate := c.uniform(1); slices.ContainsFunc(r.exceeding(), func(e Error) bool { return e.Setting == "" }); {
		for _, i := range limiting {
			candidate[i] *= 2
		}
		if r.Exhausted = !c.canRefine(candidate, verificationFactor); r.Exhausted {
			break
		}
		errs, err := c.compare(ctx, candidate, candidate.times(verificationFactor))
		if err != nil {
			return err
		}
		r.Tried = c.describe(candidate, false)
		r.recordSetting(errs, r.Tried, slices.Max(candidate))
	}
	return nil
}

// limitingParams lists the knobs that the errors are due to.
func (c *checker) limitingParams(ctx context.Context) (limiting []int, err error) {
	var all []int
	for i := range c.params {
		all = append(all, i)
		alone := c.uniform(1)
		alone[i] = refinementFactor
		errs, err := c.compare(ctx, c.uniform(1), alone)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(errs, func(e Error) bool { return e.Size() > Limit/2 }) {
			limiting = append(limiting, i)
		}
	}
	if limiting == nil {
		return all, nil
	}
	return limiting, nil
}

// recordSetting notes the outputs for which a setting does. It withdraws a coarser one that passed by luck.
func (r *Report) recordSetting(errs []Error, setting string, factor float64) {
	atSetting := Report{Errors: errs}
	for i := range r.Errors {
		own := &r.Errors[i]
		e := atSetting.Find(own.Output)
		switch {
		case !own.ExceedsLimit():
		case e == nil || 2*e.Points < own.Points || e.Size()*verificationCorrection > Limit:
			own.Setting, own.Factor = "", 0
		case own.Setting == "":
			own.Setting, own.Factor = setting, factor
		}
	}
}
