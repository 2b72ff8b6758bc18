package chart

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot/vg"
)

// ticks returns the marks of an axis that is so long, with about one label in each spacing.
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
	case a.Scale == Root:
		ticks = rootTicks(a.Max)
	default:
		ticks = linearTicks(a.Min, a.Max, labels, a.Whole)
	}
	return slices.DeleteFunc(ticks, func(t Tick) bool { return !a.Holds(t.Value) })
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least v.
func roundStep(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= v*(1-1e-9) {
			return m * power
		}
	}
	return 10 * power
}

func linearTicks(lo, hi, labels float64, whole bool) []Tick {
	step, size := roundStep((hi-lo)/(labels+1)), max(math.Abs(lo), math.Abs(hi))
	if math.Floor(hi/step)-math.Ceil(lo/step) < 2 { // fewer than three labels
		step = roundStep(step / 2.6)
	}
	if whole {
		step = max(step, 1)
	}
	if step <= 0 || math.IsNaN(step) {
		return []Tick{{lo, Number(lo, 6)}}
	}
	var ticks []Tick
	for k := range int(labels) + 10 {
		v := (math.Floor(lo/step) + float64(k)) * step
		ticks = append(ticks, Tick{v, number(v, 13, size < 2e-3 || size >= 1e5)})
	}
	return ticks
}

func logTicks(lo, hi, labels float64) []Tick {
	decades := math.Log10(hi) - math.Log10(lo)
	every := int(math.Ceil(decades / labels))
	scientific := lo < 5e-4 || hi >= 1e4
	var ticks []Tick
	for e := int(math.Floor(math.Log10(lo))); e <= int(math.Ceil(math.Log10(hi))); e++ {
		for m := 1; m <= 9 && (m == 1 || decades <= 6); m++ {
			t := Tick{Value: float64(m) * math.Pow10(e)}
			if m == 1 && e%every == 0 || decades < 1.9 && (m == 2 || m == 5) {
				t.Label = number(t.Value, 1, scientific)
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}

func (a *Axis) signedLogTicks(labels float64) []Tick {
	ticks := []Tick{{0, "0"}}
	every := int(min(max(1, math.Ceil((a.stretch(a.Max)-a.stretch(a.Min))/math.Ln10/labels)), 100))
	for e := int(math.Round(math.Log10(a.Knee))) + every; math.Pow10(e) <= max(a.Max, -a.Min); e += every {
		v := math.Pow10(e)
		ticks = append(ticks, Tick{v, Number(v, 1)}, Tick{-v, Number(-v, 1)})
	}
	return ticks
}

func rootTicks(hi float64) []Tick {
	ticks := []Tick{{0, "0"}}
	for v, n := roundStep(hi/2.5), 0; n < 5; v, n = roundStep(v/2.6), n+1 {
		ticks = append(ticks, Tick{v, Number(v, 1)})
	}
	if top := roundStep(ticks[1].Value * 1.5); top <= hi*(1+1e-9) {
		ticks = append(ticks, Tick{top, Number(top, 1)})
	}
	return ticks
}

// dateTicks labels days, the firsts of months or new years, as the span asks.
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

// widestLabel bounds the room that a tick's label takes.
const widestLabel = 110

// thin shortens the labels, and drops those nearer than gap to the one before.
func (a *Axis) thin(ticks []Tick, length, gap vg.Length) []Tick {
	last := math.Inf(-1)
	for i := range ticks {
		if t := &ticks[i]; t.Label != "" {
			if at := a.Share(t.Value) * float64(length); math.Abs(at-last) < float64(gap) {
				t.Label = ""
			} else {
				t.Label, last = tickPen.shorten(t.Label, widestLabel), at
			}
		}
	}
	return ticks
}

// upright returns the ticks of a vertical axis, and the width of their labels.
func (a *Axis) upright(length vg.Length) (ticks []Tick, width vg.Length) {
	ticks = a.thin(a.ticks(length, 24), length, tickPen.size)
	for _, t := range ticks {
		width = max(width, tickPen.width(t.Label))
	}
	return ticks, width
}

// slant is the angle of labels that do not fit side by side.
const slant = math.Pi / 4

// level returns the ticks of a horizontal axis, and the height and angle of their labels.
func (a *Axis) level(length vg.Length) (ticks []Tick, height vg.Length, angle float64) {
	ticks = a.thin(a.ticks(length, 42), length, 1.3*tickPen.size)
	var widest vg.Length
	free := vg.Length(math.Inf(-1))
	for _, t := range ticks {
		if t.Label == "" {
			continue
		}
		at, width := vg.Length(a.Share(t.Value))*length, tickPen.width(t.Label)
		if at-width/2 < free {
			angle = slant
		}
		free, widest = at+width/2+3, max(widest, width)
	}
	return ticks, tickPen.size + widest*vg.Length(math.Sin(angle)), angle
}
