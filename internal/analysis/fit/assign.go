package fit

import (
	"maps"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

const castLabel = water.Label

// A spread notes which columns differ between two rows of the same cast.
type spread struct {
	firsts map[string]*table.Table // a row of each cast
	varies map[string]bool
}

func newSpread() *spread { return &spread{map[string]*table.Table{}, map[string]bool{}} }

func (s *spread) see(cast string, t *table.Table, row int) {
	first := s.firsts[cast]
	if first == nil {
		first = table.New(t.Fields())
		first.AppendFrom(t, row)
		s.firsts[cast] = first
	}
	for i := range t.Columns {
		a, b := &first.Columns[i], &t.Columns[i]
		if a.Kind == schema.Text && a.Texts[0] != b.Texts[row] || a.Kind != schema.Text && !same(a.Numbers[0], b.Numbers[row]) {
			s.varies[a.Name] = true
		}
	}
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// survey gives each row its station, and reads the parameters that were swept. A directory that has
// grown holds more than its last design, so those are found from the rows.
func (f *Fit) survey() error {
	index, err := f.data.Index()
	if err != nil {
		return err
	}
	current := f.currentRows(index)
	names := []string{rows.Status}
	for _, name := range append(f.parameterNames(), castLabel) {
		if f.data.Has(name) {
			names = append(names, name)
		}
	}
	ids, outdated := f.castIDs(), 0
	stationOf := map[string]int32{}
	for i, s := range f.stations {
		stationOf[s.cast] = int32(i)
	}
	all, design, casts := newSpread(), newSpread(), map[string]bool{}
	f.castOf = slices.Repeat([]int32{notScored}, f.data.Rows())
	err = f.data.Scan(names, func(t *table.Table, first int) error {
		labels := t.Column(castLabel)
		for i := range t.Len() {
			cast := ""
			if labels != nil {
				cast = labels.Texts[i]
			}
			casts[cast] = true
			station, observed := stationOf[cast]
			if id, known := ids[cast]; known && id != t.Column(water.IDParam).Numbers[i] {
				outdated++
				continue
			}
			if !observed && f.stations[0].cast != "" {
				continue
			}
			f.castOf[first+i] = station
			all.see(cast, t, i)
			if current[first+i] {
				design.see(cast, t, i)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	f.dropDoubles(index)
	if outdated > 0 {
		f.warn("%d rows are of casts that have been edited since, and are not scored", outdated)
	}
	if err := f.checkCasts(casts); err != nil {
		return err
	}
	return f.readSwept(all, design)
}

func (f *Fit) parameterNames() []string {
	var names []string
	for _, p := range f.sweep.Spec().Params {
		names = append(names, p.Name)
	}
	return names
}

// currentRows marks those of the design that ran last.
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

// dropDoubles leaves each point one row to be scored.
func (f *Fit) dropDoubles(index *dataset.Index) {
	doubles := index.Duplicates()
	for _, row := range doubles {
		f.castOf[row] = notScored
	}
	if len(doubles) > 0 {
		f.warn("%s", dataset.DuplicatesText(len(doubles)))
	}
}

// castIDs gives the identity of each cast of the design. A row with another is of a cast that was edited since.
func (f *Fit) castIDs() map[string]float64 {
	ids := map[string]float64{}
	if f.sweep.Water != nil {
		for _, c := range f.sweep.Water.Casts {
			ids[c.Label] = c.ID
		}
	}
	return ids
}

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

// readSwept reads the parameters that differ within a cast, but for those that follow from others: they
// differ within the design, which does not set them.
func (f *Fit) readSwept(all, design *spread) error {
	varying := f.sweep.Varying()
	if w := f.sweep.Water; w != nil { // what the casts set is not swept
		varying = slices.DeleteFunc(varying, func(id schema.ParamID) bool {
			return slices.Contains(f.sweep.Cases.Params, id) && !slices.Contains(w.Table.Params, id)
		})
	}
	for id, name := range f.parameterNames() {
		set := slices.Contains(varying, schema.ParamID(id))
		ofAnyCast := set && f.stations[0].cast == "" && f.data.Has(name) && len(all.firsts) > 1
		if name != water.IDParam && (ofAnyCast || all.varies[name] && (set || !design.varies[name])) {
			f.Swept = append(f.Swept, name)
		}
	}
	if f.Swept == nil {
		return nil
	}
	fields, err := f.data.Fields(f.Swept...)
	if err != nil {
		return err
	}
	f.params = table.New(fields)
	return f.data.Scan(f.Swept, func(t *table.Table, _ int) error {
		for i := range t.Len() {
			f.params.AppendFrom(t, i)
		}
		return nil
	})
}
