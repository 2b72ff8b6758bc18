package coordinator

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	// maxShownReasons is how many different reasons for failure a run describes.
	maxShownReasons = 5
	// maxCountedReasons limits the memory of the summary, since every point may have a reason of its own.
	maxCountedReasons = 1000
	// showFailuresAfter is how long a run must have lasted for failures to be shown before its summary.
	showFailuresAfter = 5 * time.Second
)

// Failure is a reason for which some points failed.
type Failure struct {
	Reason  string
	Points  int
	Example string // one of the points, in words; empty if none is known
}

// noteFailures records the first point that fails for each reason. The points are numbered in the given design.
func (r *reporter) noteFailures(design sweep.Design, failures []queue.Failure) {
	for _, f := range failures {
		hasReason := func(known Failure) bool { return known.Reason == f.Reason }
		if len(r.failures) < maxShownReasons && !slices.ContainsFunc(r.failures, hasReason) {
			r.failures = append(r.failures, Failure{Reason: f.Reason, Example: r.sweep.Describe(design, f.Point)})
		}
	}
}

// showFailures gives a notice of each reason that has not had one. A short run gives none, and leaves it to the
// summary, which has the counts.
func (r *reporter) showFailures() {
	for ; r.shownFailures < len(r.failures) && time.Since(r.start) > showFailuresAfter; r.shownFailures++ {
		f := r.failures[r.shownFailures]
		r.notify("failed: %s: %s", f.Example, f.Reason)
	}
}

// countFailures returns the commonest reasons among the failed rows of the sweep, from this run or an earlier one.
func (r *reporter) countFailures(d *dataset.Dataset, inSweep rowFilter) ([]Failure, error) {
	counts := map[string]int{}
	err := d.Scan([]string{rows.Status, rows.Error}, func(t *table.Table, first int) error {
		for i, reason := range t.Columns[1].Texts {
			failed := rows.ParseStatus(t.Columns[0].Texts[i]) == schema.Failed && (inSweep == nil || inSweep(first+i))
			if failed && (len(counts) < maxCountedReasons || counts[reason] > 0) {
				counts[strings.Clone(reason)]++
			}
		}
		return nil
	})
	var failures []Failure
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		f := Failure{Reason: reason, Points: counts[reason]}
		for _, known := range r.failures {
			if known.Reason == queue.ShortReason(reason) {
				f.Example = known.Example
			}
		}
		failures = append(failures, f)
	}
	// Of equally common reasons, those with an example come first.
	slices.SortStableFunc(failures, func(a, b Failure) int {
		return cmp.Or(b.Points-a.Points, min(len(b.Example), 1)-min(len(a.Example), 1))
	})
	return failures[:min(len(failures), maxShownReasons)], err
}
