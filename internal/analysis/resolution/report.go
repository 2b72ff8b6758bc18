package resolution

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/durable"
)

// File is where a result directory keeps its [Report].
const File = "resolution.json"

// Report is what a check found.
type Report struct {
	// Design is the [sweep.Sweep.DesignID] of the sweep that was checked.
	Design string `json:"design"`
	// The two resolutions, as in "M = 30".
	Coarse string  `json:"coarse"`
	Fine   string  `json:"fine"`
	Points int     `json:"points"`
	Errors []Error `json:"errors"`

	// Exhausted says that no setting that can be checked does for the outputs that are off and have none.
	Exhausted bool `json:"exhausted,omitempty"`
	// Tried is the finest setting that was tried for them.
	Tried string `json:"tried,omitempty"`

	// Of a refined sweep: its axis, the lines along it that have boundaries, and those that were searched again.
	Along      string     `json:"along,omitempty"`
	Lines      int        `json:"lines,omitempty"`
	LinesTried int        `json:"lines_tried,omitempty"`
	Boundaries []Boundary `json:"boundaries,omitempty"`
}

// Save keeps the report in the sweep's result directory.
func (r *Report) Save(dir string, s *sweep.Sweep) error {
	r.Design = s.DesignID()
	data, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	return durable.WriteFile(filepath.Join(dir, File), append(data, '\n'))
}

// Load returns the report that a directory keeps, or nil unless it has one of this very sweep.
func Load(dir string, s *sweep.Sweep) *Report {
	var r Report
	data, err := os.ReadFile(filepath.Join(dir, File))
	if err != nil || json.Unmarshal(data, &r) != nil || r.Design != s.DesignID() {
		return nil
	}
	return &r
}

// Find returns the error of an output, or nil if it was not measured.
func (r *Report) Find(output string) *Error {
	if i := slices.IndexFunc(r.Errors, func(e Error) bool { return e.Output == output }); i >= 0 {
		return &r.Errors[i]
	}
	return nil
}

// exceeding lists those of the named outputs, or else of all, that are off, the worst first.
func (r *Report) exceeding(outputs ...string) []Error {
	exceeding := slices.DeleteFunc(slices.Clone(r.Errors), func(e Error) bool {
		return !e.ExceedsLimit() || outputs != nil && !slices.Contains(outputs, e.Output)
	})
	slices.SortStableFunc(exceeding, func(a, b Error) int { return cmp.Compare(b.Size(), a.Size()) })
	return exceeding
}

// Percent writes an error.
func Percent(share float64) string {
	if share < 0.0995 {
		return fmt.Sprintf("%.1f%%", 100*share)
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// Caveat names those of the given outputs, or else of all, that are off, and the setting that would
// do. It is empty if none is off.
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
	return fmt.Sprintf("At %s, %s %s off by over %.0f%%. %s", r.Coarse, joinWithAnd(named), verb, 100*Limit, r.advice(exceeding))
}

func (r *Report) advice(exceeding []Error) string {
	var unresolved []string
	for _, e := range exceeding {
		if e.Setting == "" {
			unresolved = append(unresolved, e.Output)
		}
	}
	finest := slices.MaxFunc(exceeding, func(a, b Error) int { return cmp.Compare(a.Factor, b.Factor) }).Setting
	further := "`coordinator check` looks further."
	if r.Exhausted {
		further = "nor does any setting that can be checked."
	}
	switch {
	case unresolved == nil:
		return finest + " would do."
	case finest != "":
		return finest + " would do, but not for " + joinWithAnd(unresolved) + "; " + further
	case r.Exhausted:
		return "No setting that can be checked would do."
	case r.Tried != "":
		return r.Tried + " is still too coarse; " + further
	}
	return "No setting was found in the time; " + further
}

// Survival says what became of the boundaries, and whether that is all as it was. It is empty for a
// sweep that has none.
func (r *Report) Survival() (text string, intact bool) {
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

// Caveats lists what a reader of the given outputs, or else of all results, must know.
func (r *Report) Caveats(outputs ...string) (caveats []string) {
	if r == nil {
		return nil
	}
	if caveat := r.Caveat(outputs...); caveat != "" {
		caveats = append(caveats, caveat)
	}
	if text, intact := r.Survival(); !intact {
		caveats = append(caveats, text)
	}
	return caveats
}

func joinWithAnd(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}
