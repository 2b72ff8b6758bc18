package resolution

import (
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/durable"
)

// File is the name of the file in a result directory that holds its [Report].
const File = "resolution.json"

// Report is what a check found.
type Report struct {
	// Design is the [sweep.Sweep.DesignID] of the sweep that was checked.
	Design string `json:"design"`
	// Coarse is the setting of the sweep, such as "M = 30", and Fine is the setting that it was compared with.
	Coarse string        `json:"coarse"`
	Fine   string        `json:"fine"`
	Points int           `json:"points"` // the size of the sample
	Errors []OutputError `json:"errors"`

	// Exhausted says that the search for a setting reached the finest level that can be verified, and some outputs
	// still have no setting.
	Exhausted bool `json:"exhausted,omitempty"`
	// Tried is the finest setting that the search tried.
	Tried string `json:"tried,omitempty"`

	// The remaining fields are set only for a refined sweep. Along names the refined parameter, Lines is the number of
	// lines that have boundaries, and LinesTried is how many of those were searched again.
	Along      string     `json:"along,omitempty"`
	Lines      int        `json:"lines,omitempty"`
	LinesTried int        `json:"lines_tried,omitempty"`
	Boundaries []Boundary `json:"boundaries,omitempty"`
}

// Save writes the report to the result directory of the sweep s, marked with that sweep's design.
func (r *Report) Save(dir string, s *sweep.Sweep) error {
	r.Design = s.DesignID()
	data, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	return durable.WriteFile(filepath.Join(dir, File), append(data, '\n'))
}

// Load returns the report that is saved in a directory. It returns nil if there is none, if it cannot be read, or if it
// was made for a design other than that of s.
func Load(dir string, s *sweep.Sweep) *Report {
	var r Report
	data, err := os.ReadFile(filepath.Join(dir, File))
	if err != nil || json.Unmarshal(data, &r) != nil || r.Design != s.DesignID() {
		return nil
	}
	return &r
}

// Find returns the error of an output, or nil if it was not measured.
func (r *Report) Find(output string) *OutputError {
	if i := slices.IndexFunc(r.Errors, func(e OutputError) bool { return e.Output == output }); i >= 0 {
		return &r.Errors[i]
	}
	return nil
}

// exceeding returns the errors that exceed [Limit], the largest first. If any outputs are named, it considers only
// those.
func (r *Report) exceeding(outputs ...string) []OutputError {
	exceeding := slices.DeleteFunc(slices.Clone(r.Errors), func(e OutputError) bool {
		return !e.ExceedsLimit() || outputs != nil && !slices.Contains(outputs, e.Output)
	})
	slices.SortStableFunc(exceeding, func(a, b OutputError) int { return cmp.Compare(b.Size(), a.Size()) })
	return exceeding
}
