// Package export writes a result directory out as one file, in design order, a batch at a time.
package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/dielsweep/dielsweep/internal/dataset"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/refine"
	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/internal/views"
	"github.com/dielsweep/dielsweep/solvers"
)

// Options says what to export.
type Options struct {
	Format     string // one of Formats
	Boundaries bool   // in place of the points
	Columns    []string
	Tidy       bool
	Along      string // the axes of the lists that Tidy unfolds, with a comma between
}

// Export is a checked request, ready to be written.
type Export struct {
	// Missing counts the points of the design that have no row yet.
	Missing int

	format  string
	fields  []table.Field
	batches func(use func(*table.Table) error) error
}

// New checks the directory and the options. It refuses damaged shards and doubled points.
func New(d *dataset.Dataset, models solvers.Registry, o Options) (*Export, error) {
	if err := d.CheckSound(); err != nil {
		return nil, err
	}
	s, err := d.Manifest.LoadSweep(models)
	if err != nil {
		return nil, err
	}
	e := &Export{format: o.Format}
	if o.Boundaries {
		return e, e.chooseBoundaries(s, d, o)
	}
	read, shape := d.Manifest.Fields(), func(t *table.Table, use func(*table.Table) error) error { return use(t) }
	if o.Tidy {
		outputs, err := views.Of(s.Spec(), d)
		if err != nil {
			return nil, err
		}
		lists, err := listsToUnfold(outputs, o.Along)
		if err != nil {
			return nil, err
		}
		tidy, err := newTidy(read, newShape(read, lists), o.Columns)
		if err != nil {
			return nil, err
		}
		e.fields, read, shape = tidy.fields, tidy.sources, tidy.unfold
	} else if read, err = choose(read, o.Columns); err != nil {
		return nil, err
	} else {
		e.fields = read
	}
	order, err := e.designOrder(s, d)
	e.batches = func(use func(*table.Table) error) error {
		return d.Stream(names(read), order, func(t *table.Table) error { return shape(t, use) })
	}
	return e, err
}

func (e *Export) chooseBoundaries(s *sweep.Sweep, d *dataset.Dataset, o Options) error {
	if s.Refine == nil {
		return input.Errorf("%s has no boundaries; add `refine:` to the sweep and run it", d.Dir)
	}
	if o.Tidy {
		return input.Errorf("--tidy unfolds the profiles of points, and boundaries have none; leave it out")
	}
	m, found, err := refine.Replay(s, d)
	if err != nil {
		return err
	}
	if slices.Contains(found, dataset.Missing) {
		return fmt.Errorf("the search for boundaries in %s is unfinished; finish it with `coordinator run`", d.Dir)
	}
	all, chosen := m.Table(), &table.Table{}
	if e.fields, err = choose(all.Fields(), o.Columns); err != nil {
		return err
	}
	for _, f := range e.fields {
		chosen.Columns = append(chosen.Columns, *all.Column(f.Name))
	}
	e.batches = func(use func(*table.Table) error) error { return use(chosen) }
	return nil
}

// Write writes the whole file.
func (e *Export) Write(ctx context.Context, out io.Writer) error {
	w, err := newWriter(e.format, out, e.fields)
	if err != nil {
		return err
	}
	err = e.batches(func(t *table.Table) error { return cmp.Or(ctx.Err(), w.Write(t)) })
	if err != nil {
		return err
	}
	return w.Close()
}

func names(fields []table.Field) []string {
	out := make([]string, len(fields))
	for i, f := range fields {
		out[i] = f.Name
	}
	return out
}

// choose returns the named fields in the order given, or all if none is named.
func choose(all []table.Field, wanted []string) ([]table.Field, error) {
	if len(wanted) == 0 {
		return all, nil
	}
	var chosen []table.Field
	for _, name := range wanted {
		i := slices.IndexFunc(all, func(f table.Field) bool { return input.Fold(f.Name) == input.Fold(name) })
		if i < 0 {
			return nil, input.Errorf("--columns: there is no column %s; %s", input.Quote(name), input.Suggest(name, names(all)))
		}
		if !slices.Contains(chosen, all[i]) {
			chosen = append(chosen, all[i])
		}
	}
	return chosen, nil
}

// designOrder lists every row once: the design's points in order, then the others.
func (e *Export) designOrder(s *sweep.Sweep, d *dataset.Dataset) ([]int, error) {
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	if n := len(index.Doubles()); n > 0 {
		return nil, fmt.Errorf("%s has %d doubled point(s); run the sweep again to remove them", d.Dir, n)
	}
	order, placed := make([]int, 0, d.Rows()), make([]bool, d.Rows())
	index.Match(s, s, func(_, row int) {
		if row == dataset.Missing {
			e.Missing++
		} else if !placed[row] {
			order, placed[row] = append(order, row), true
		}
	})
	if len(order) == d.Rows() {
		return order, nil
	}
	var others []int
	for row := range placed {
		if !placed[row] {
			others = append(others, row)
		}
	}
	others, err = sortRows(s, d, others)
	return append(order, others...), err
}

// sortRows orders the points of a refinement or an earlier design by the swept parameters, so that
// their order too is the same whichever worker finished first.
func sortRows(s *sweep.Sweep, d *dataset.Dataset, rowNumbers []int) ([]int, error) {
	var by []string
	for _, id := range s.Varying() {
		by = append(by, s.Spec().Params[id].Name)
	}
	t, err := d.Take(append(by, rows.PointID), rowNumbers)
	if err != nil {
		return nil, err
	}
	sorted := make([]int, len(rowNumbers))
	for i := range sorted {
		sorted[i] = i
	}
	slices.SortFunc(sorted, func(i, j int) (order int) {
		for k := 0; order == 0 && k < len(t.Columns); k++ {
			if c := &t.Columns[k]; c.Texts != nil {
				order = cmp.Compare(c.Texts[i], c.Texts[j])
			} else {
				order = cmp.Compare(c.Numbers[i], c.Numbers[j])
			}
		}
		return order
	})
	for i, k := range sorted {
		sorted[i] = rowNumbers[k]
	}
	return sorted, nil
}
