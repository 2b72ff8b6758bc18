package chart

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot/vg"
)

// ticks returns the ticks of the axis when it is drawn at the given length. Automatic ticks have labels that are about
// spacing apart. In the functions that choose them, labels is the number of labels to aim for.
func (a *Axis) ticks(length, spacing vg.Length) []Tick {
	labels := max(3, float64(length/spacing))
	var ticks []Tick
	switch {
	case a.Ticks != nil:
		ticks = slices.Clone(a.Ticks)
	case a.Dates:
		ticks = dateTicks(a.Min, a.Max, labels)
	case a.Scale == Log && a.Max > 4*a.Min:
		ticks = logTicks(a.Min, a.Max, labels*1.4)
	case a.Scale == SignedLog:
		ticks = a.signedLogTicks(labels)
	case a.Scale == Sqrt:
		ticks = sqrtTicks(a.Max)
	default:
		ticks = linearTicks(a.Min, a.Max, labels, a.Integers)
	}
	return slices.DeleteFunc(ticks, func(t Tick) bool { return !a.Contains(t.Value) })
}

// roundStep rounds v up to 1, 2 or 5 times a power of ten.
func roundStep(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= v*(1-1e-9) {
			return m * power
		}
	}
	return 10 * power
}

// previousStep returns the round step below a round step. Neighbouring steps differ by a factor of 2 or 2.5, so
// dividing by a little more than 2.5 and rounding up gives the next smaller one.
func previousStep(step float64) float64 { return roundStep(step / 2.6) }

// linearTicks returns labelled ticks at the multiples of a round step. Some lie outside lo to hi, and the caller
// removes them.
func linearTicks(lo, hi, labels float64, integers bool) []Tick {
	step, size := roundStep((hi-lo)/(labels+1)), max(math.Abs(lo), math.Abs(hi))
	if math.Floor(hi/step)-math.Ceil(lo/step) < 2 { // there would be fewer than three labels
		step = previousStep(step)
	}
	if integers {
		step = max(step, 1)
	}
	if step <= 0 || math.IsNaN(step) {
		return []Tick{{lo, FormatNumber(lo, 6)}}
	}
	var ticks []Tick
	for k := range int(labels) + 10 {
		v := (math.Floor(lo/step) + float64(k)) * step
		ticks = append(ticks, Tick{v, formatNumber(v, 13, size < 2e-3 || size >= 1e5)})
	}
	return ticks
}

// logTicks returns a tick at each power of ten, and minor ticks between them if the axis spans at most six decades. On
// an axis of less than about two decades, the ticks at 2 and 5 are labelled too.
func logTicks(lo, hi, labels float64) []Tick {
	decades := math.Log10(hi) - math.Log10(lo)
	decadesPerLabel := int(math.Ceil(decades / labels))
	scientific := lo < 5e-4 || hi >= 1e4
	var ticks []Tick
	for e := int(math.Floor(math.Log10(lo))); e <= int(math.Ceil(math.Log10(hi))); e++ {
		for m := 1; m <= 9 && (m == 1 || decades <= 6); m++ {
			t := Tick{Value: float64(m) * math.Pow10(e)}
			if m == 1 && e%decadesPerLabel == 0 || decades < 1.9 && (m == 2 || m == 5) {
				t.Label = formatNumber(t.Value, 1, scientific)
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}

// signedLogTicks returns ticks at 0, and at positive and negative powers of ten beyond the linear part of the axis.
func (a *Axis) signedLogTicks(labels float64) []Tick {
	ticks := []Tick{{0, "0"}}
	decades := (a.transform(a.Max) - a.transform(a.Min)) / math.Ln10
	decadesPerLabel := int(min(max(1, math.Ceil(decades/labels)), 100))
	first := int(math.Round(math.Log10(a.LinearWidth))) + decadesPerLabel
	for e := first; math.Pow10(e) <= max(a.Max, -a.Min); e += decadesPerLabel {
		v := math.Pow10(e)
		ticks = append(ticks, Tick{v, FormatNumber(v, 1)}, Tick{-v, FormatNumber(-v, 1)})
	}
	return ticks
}

// sqrtTicks returns ticks at 0 and at the five or six largest round values up to hi.
func sqrtTicks(hi float64) []Tick {
	ticks := []Tick{{0, "0"}}
	for v, n := roundStep(hi/2.5), 0; n < 5; v, n = previousStep(v), n+1 {
		ticks = append(ticks, Tick{v, FormatNumber(v, 1)})
	}
	if top := roundStep(ticks[1].Value * 1.5); top <= hi*(1+1e-9) {
		ticks = append(ticks, Tick{top, FormatNumber(top, 1)})
	}
	return ticks
}

// dateTicks returns ticks at whole days, at the starts of months or at the starts of years, depending on how many days
// lie between two labels.
func dateTicks(lo, hi, labels float64) []Tick {
	const secondsPerDay = 24 * 60 * 60
	t := time.Unix(int64(math.Ceil(lo))*secondsPerDay, 0).UTC()
	days, months, layout := int(math.Ceil((hi-lo)/(labels-1))), 0, time.DateOnly
	if days > 300 {
		years := int(roundStep(max(1, float64(days)/366)))
		t, days, months, layout = time.Date(t.Year()/years*years, 1, 1, 0, 0, 0, 0, time.UTC), 0, 12*years, "2006"
	} else if days > 25 {
		t, days, months, layout = time.Date(t.Year(), t.Month(), 1, 0, 0, 0, 0, time.UTC), 0, (days+15)/30, "Jan 2006"
	}
	var ticks []Tick
	for ; float64(t.Unix()/secondsPerDay) <= hi; t = t.AddDate(0, months, max(days, 1-months)) {
		ticks = append(ticks, Tick{float64(t.Unix() / secondsPerDay), t.Format(layout)})
	}
	return ticks
}

// maxTickLabelWidth is the width, in typographic points, beyond which a tick's label is shortened.
const maxTickLabelWidth = 110

// thinLabels removes each label that is closer than gap to the last one kept, and shortens the rest. It changes the
// ticks in place and returns them.
func (a *Axis) thinLabels(ticks []Tick, length, gap vg.Length) []Tick {
	last := math.Inf(-1)
	for i := range ticks {
		if t := &ticks[i]; t.Label != "" {
			if at := a.Fraction(t.Value) * float64(length); math.Abs(at-last) < float64(gap) {
				t.Label = ""
			} else {
				t.Label, last = tickStyle.shorten(t.Label, maxTickLabelWidth), at
			}
		}
	}
	return ticks
}

// verticalTicks returns the ticks of a vertical axis, and the width of the widest label.
func (a *Axis) verticalTicks(length vg.Length) (ticks []Tick, width vg.Length) {
	ticks = a.thinLabels(a.ticks(length, 24), length, tickStyle.size)
	for _, t := range ticks {
		width = max(width, tickStyle.width(t.Label))
	}
	return ticks, width
}

// slantAngle is the angle at which the labels of a horizontal axis are written if they do not fit side by side.
const slantAngle = math.Pi / 4

// horizontalTicks returns the ticks of a horizontal axis, and the height and angle of their labels.
func (a *Axis) horizontalTicks(length vg.Length) (ticks []Tick, height vg.Length, angle float64) {
	ticks = a.thinLabels(a.ticks(length, 42), length, 1.3*tickStyle.size)
	var widest vg.Length
	previousEnd := vg.Length(math.Inf(-1))
	for _, t := range ticks {
		if t.Label == "" {
			continue
		}
		at, width := vg.Length(a.Fraction(t.Value))*length, tickStyle.width(t.Label)
		if at-width/2 < previousEnd {
			angle = slantAngle
		}
		previousEnd, widest = at+width/2+3, max(widest, width)
	}
	return ticks, tickStyle.size + widest*vg.Length(math.Sin(angle)), angle
}
