package resolution

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Percent formats a fraction as a percentage, with one decimal if it is below 10%.
func Percent(fraction float64) string {
	if fraction < 0.0995 {
		return fmt.Sprintf("%.1f%%", 100*fraction)
	}
	return fmt.Sprintf("%.0f%%", 100*fraction)
}

// Caveat returns a message that names the outputs whose errors exceed [Limit], and the setting that would bring them
// within it. If any outputs are named, it considers only those. It is empty if no error exceeds the limit.
func (r *Report) Caveat(outputs ...string) string {
	exceeding := r.exceeding(outputs...)
	if len(exceeding) == 0 {
		return ""
	}
	var named []string
	for _, e := range exceeding {
		named = append(named, e.Output+" ("+Percent(e.Size())+")")
	}
	verb := "is"
	if len(exceeding) > 1 {
		verb = "are"
	}
	return fmt.Sprintf("At %s, %s %s off by over %.0f%%. %s", r.Coarse, joinWithAnd(named), verb, 100*Limit,
		r.advice(exceeding))
}

// advice returns the sentence of a caveat that recommends a setting, or says why there is none.
func (r *Report) advice(exceeding []OutputError) string {
	var withoutSetting []string
	for _, e := range exceeding {
		if e.Setting == "" {
			withoutSetting = append(withoutSetting, e.Output)
		}
	}
	finest := slices.MaxFunc(exceeding, func(a, b OutputError) int { return cmp.Compare(a.Factor, b.Factor) }).Setting
	further := "`coordinator check` looks further."
	if r.Exhausted {
		further = "nor does any setting that can be checked."
	}
	switch {
	case withoutSetting == nil:
		return finest + " would do."
	case finest != "":
		return finest + " would do, but not for " + joinWithAnd(withoutSetting) + "; " + further
	case r.Exhausted:
		return "No setting that can be checked would do."
	case r.Tried != "":
		return r.Tried + " is still too coarse; " + further
	}
	return "No setting was found in the time; " + further
}

// BoundarySummary returns a sentence that says how many boundaries survive at the finer resolution. intact is false if
// any is lost, if new ones appear, or if there was no time to check. The text is empty for a sweep without boundaries.
func (r *Report) BoundarySummary() (text string, intact bool) {
	var tried, survivors, added int
	for _, b := range r.Boundaries {
		switch {
		case b.Value == "":
			added++
		case b.Survives:
			survivors++
			fallthrough
		default:
			tried++
		}
	}
	switch {
	case r.Lines == 0:
		return "", true
	case r.LinesTried == 0:
		return "The boundaries were not checked; `coordinator check` with more --time does that.", false
	}
	text = fmt.Sprintf("Boundaries that survive at %s: %d of %d", r.Fine, survivors, tried)
	if r.LinesTried < r.Lines {
		text += fmt.Sprintf(", on %d of the %d lines along %s", r.LinesTried, r.Lines, r.Along)
	}
	if added > 0 {
		text += fmt.Sprintf("; %d more appear", added)
	}
	return text + ".", survivors == tried && added == 0
}

// Caveats returns the messages that someone who uses the results must see: the [Report.Caveat] of the outputs, and the
// summary of the boundaries unless they are intact. A nil report has no caveats.
func (r *Report) Caveats(outputs ...string) (caveats []string) {
	if r == nil {
		return nil
	}
	if caveat := r.Caveat(outputs...); caveat != "" {
		caveats = append(caveats, caveat)
	}
	if text, intact := r.BoundarySummary(); !intact {
		caveats = append(caveats, text)
	}
	return caveats
}

// joinWithAnd joins items as in "a, b and c".
func joinWithAnd(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}
