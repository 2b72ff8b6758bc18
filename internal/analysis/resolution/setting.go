package resolution

import (
	"context"
	"slices"
)

const (
	// witness is how much finer than a setting the resolution is that vouches for it. It is less than
	// [Finer] because cost rises steeply with resolution.
	witness = 4
	// strictness makes up for that: an error that falls as the first power shows 3/4 of itself against
	// the witness, and 7/8 in a check.
	strictness = (7.0 / 8) / (3.0 / 4)
)

// findSettings doubles the resolution until no output is off. Errors do not fall steadily, so none is
// extrapolated: the sample is solved at each setting, and compared with a finer one still.
func (c *checker) findSettings(ctx context.Context, r *Report) error {
	culprits, err := c.culprits(ctx)
	if err != nil {
		return err
	}
	for candidate := c.uniform(1); slices.ContainsFunc(r.off(), func(e Error) bool { return e.Setting == "" }); {
		for _, i := range culprits {
			candidate[i] *= 2
		}
		if r.Exhausted = !c.reaches(candidate, witness); r.Exhausted {
			break
		}
		found, err := c.compare(ctx, candidate, candidate.times(witness))
		if err != nil {
			return err
		}
		r.Tried = c.describe(candidate, false)
		r.settle(found, r.Tried, slices.Max(candidate))
	}
	return nil
}

// culprits lists the knobs that the errors are due to.
func (c *checker) culprits(ctx context.Context) (culprits []int, err error) {
	var all []int
	for i := range c.knobs {
		all = append(all, i)
		alone := c.uniform(1)
		alone[i] = Finer
		found, err := c.compare(ctx, c.uniform(1), alone)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(found, func(e Error) bool { return e.Size() > Limit/2 }) {
			culprits = append(culprits, i)
		}
	}
	if culprits == nil {
		return all, nil
	}
	return culprits, nil
}

// settle notes the outputs for which a setting does. It withdraws a coarser one that passed by luck.
func (r *Report) settle(found []Error, setting string, factor float64) {
	atSetting := Report{Errors: found}
	for i := range r.Errors {
		own := &r.Errors[i]
		e := atSetting.Find(own.Output)
		switch {
		case !own.ExceedsLimit():
		case e == nil || 2*e.Points < own.Points || e.Size()*strictness > Limit:
			own.Setting, own.Factor = "", 0
		case own.Setting == "":
			own.Setting, own.Factor = setting, factor
		}
	}
}
