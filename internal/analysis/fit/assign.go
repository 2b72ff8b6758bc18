package fit

import (
	"maps"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
)

// assignRows assigns each row to a station, and then reads the swept parameters. A row is not scored if its cast has
// no observations, if its cast has been edited since it was solved, or if it is a duplicate.
func (f *Fit) assignRows() error {
	index, err := f.data.Index()
	if err != nil {
		return err
	}
	current := f.currentRows(index)
	names := []string{rows.Status}
	for _, name := range append(f.parameterNames(), water.LabelColumn) {
		if f.data.Has(name) {
			names = append(names, name)
		}
	}
	ids, outdated := f.castIDs(), 0
	stationOfCast := map[string]int32{}
	for i, s := range f.stations {
		stationOfCast[s.cast] = int32(i)
	}
	// See readSwept for the use of all and design.
	all, design, casts := newVariation(), newVariation(), map[string]bool{}
	f.stationOfRow = slices.Repeat([]int32{notScored}, f.data.Rows())
	err = f.data.Scan(names, func(t *table.Table, first int) error {
		labels := t.Column(water.LabelColumn)
		for i := range t.Len() {
			cast := ""
			if labels != nil {
				cast = labels.Texts[i]
			}
			casts[cast] = true
			station, observed := stationOfCast[cast]
			if id, known := ids[cast]; known && id != t.Column(water.IDParam).Numbers[i] {
				outdated++
				continue
			}
			if !observed && f.stations[0].cast != "" {
				continue
			}
			f.stationOfRow[first+i] = station
			all.observe(cast, t, i)
			if current[first+i] {
				design.observe(cast, t, i)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	f.dropDuplicates(index)
	if outdated > 0 {
		f.warn("%d rows are of casts that have been edited since, and are not scored", outdated)
	}
	if err := f.checkCasts(casts); err != nil {
		return err
	}
	return f.readSwept(all, design)
}

// currentRows reports for each row whether it belongs to the directory's current sweep, and not only to an earlier
// one. It warns if that sweep is incomplete.
func (f *Fit) currentRows(index *dataset.Index) []bool {
	current, missing := make([]bool, f.data.Rows()), 0
	index.Match(f.sweep, f.sweep, func(_, row int) {
		if row == dataset.Missing {
			missing++
		} else {
			current[row] = true
		}
	})
	if missing > 0 {
		f.warn("%d points of the sweep have no row yet, and one of them may fit better", missing)
	}
	return current
}

// dropDuplicates excludes duplicate rows from scoring, so that each point counts once.
func (f *Fit) dropDuplicates(index *dataset.Index) {
	duplicates := index.Duplicates()
	for _, row := range duplicates {
		f.stationOfRow[row] = notScored
	}
	if len(duplicates) > 0 {
		f.warn("%s", dataset.DuplicatesText(len(duplicates)))
	}
}

// castIDs returns the ID of each of the sweep's casts, by label. A row that has the same label but another ID was
// solved before the cast was edited.
func (f *Fit) castIDs() map[string]float64 {
	ids := map[string]float64{}
	if f.sweep.Water != nil {
		for _, c := range f.sweep.Water.Casts {
			ids[c.Label] = c.ID
		}
	}
	return ids
}

// checkCasts returns an error if the observations name a cast that is not among casts, which are those that have
// rows. It warns if they name none although there are several.
func (f *Fit) checkCasts(casts map[string]bool) error {
	if f.stations[0].cast == "" {
		if len(casts) > 1 {
			f.warn("the observations name no cast, so the rows of all %d casts compete; a column `cast` ties each tow to its own", len(casts))
		}
		return nil
	}
	for _, s := range f.stations {
		if !casts[s.cast] {
			known := slices.Sorted(maps.Keys(casts))
			advice := "it has " + quoteAll(known, ", ")
			if near := input.Nearest(s.cast, known); near != "" {
				advice = "did you mean " + input.Quote(near) + "?"
			}
			return s.profiles[0].place.Errorf("%s has no rows at the cast %s; %s", f.data.Dir, input.Quote(s.cast), advice)
		}
	}
	return nil
}
