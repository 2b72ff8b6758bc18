package resolution

import (
	"context"
	"slices"
)

const (
	// verificationFactor is how many times finer than a candidate setting the level is that the candidate is compared
	// with. It is smaller than [comparisonFactor] because the cost rises steeply with the resolution.
	verificationFactor = 4
	// verificationCorrection scales an error that was measured with verificationFactor to what a check would report. If
	// the error is proportional to the step, a comparison with a level 4 times finer shows 3/4 of it, and a check,
	// which is 8 times finer, shows 7/8.
	verificationCorrection = (7.0 / 8) / (3.0 / 4)
)

// findSettings doubles the limiting parameters until every output that exceeds the limit has a setting. The errors do
// not fall steadily with the resolution, so they cannot be extrapolated. Instead the sample is solved at each candidate
// level, and compared with a level that is finer still.
func (c *checker) findSettings(ctx context.Context, r *Report) error {
	limiting, err := c.limitingParams(ctx)
	if err != nil {
		return err
	}
	lacksSetting := func(e OutputError) bool { return e.Setting == "" }
	for candidate := c.uniform(1); slices.ContainsFunc(r.exceeding(), lacksSetting); {
		for _, i := range limiting {
			candidate[i] *= 2
		}
		if r.Exhausted = !c.canSolveFiner(candidate, verificationFactor); r.Exhausted {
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

// limitingParams returns the indices in c.params of the parameters that cause the errors. A parameter counts if making
// it alone finer changes some output by more than half the limit. If none does, all are returned.
func (c *checker) limitingParams(ctx context.Context) (limiting []int, err error) {
	var all []int
	for i := range c.params {
		all = append(all, i)
		alone := c.uniform(1)
		alone[i] = comparisonFactor
		errs, err := c.compare(ctx, c.uniform(1), alone)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(errs, func(e OutputError) bool { return e.Size() > Limit/2 }) {
			limiting = append(limiting, i)
		}
	}
	if limiting == nil {
		return all, nil
	}
	return limiting, nil
}

// recordSetting gives a setting to each output that needs one and passes there, where errs are the errors at that
// setting. An output fails if its error exceeds the limit, or if it could be compared at fewer than half as many points
// as before. It then loses any coarser setting that it had, since that one passed only by luck.
func (r *Report) recordSetting(errs []OutputError, setting string, factor float64) {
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
