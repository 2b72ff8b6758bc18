// Package export writes the rows of a result directory to a single file, for `coordinator export`. It reads and writes
// a batch of rows at a time, so the rows need not fit in memory. Read export.go first, and then formats.go.
//
// Rows are written in design order: the order of the points in the directory's current design, which is that of the
// sweep that ran last. A tidy table has one row for each element of a point's lists, in place of one row for each
// point, and to make one is to unfold the lists (tidy.go). The target is the file that is written (target.go).
//
// NetCDF holds no table, but a labelled array with a dimension for each axis of the design (package cfarray).
package export

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/gzip"

	"github.com/dielsweep/dielsweep/internal/analysis/export/cfarray"
	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/solvers"
)

// Options says what to export.
type Options struct {
	Encoding
	Boundaries bool // Export the boundaries of a refinement, in place of the points.
	Current    bool // Leave out the rows of earlier designs.
	Unrefined  bool // Leave out those, and the rows of the refinement too.
	// Sample, if not empty, is [SALib] or [Sensobol]. Every point of the sweep's sample is then written, with its
	// repeats, in the order that this program expects.
	Sample  string
	Columns []string // the columns to write, or nil for all
	Tidy    bool     // Unfold lists into rows.
	Along   string   // the axes of the lists that Tidy unfolds, separated by a comma
}

// Export is an export whose options have been validated, and whose rows and columns have been chosen.
type Export struct {
	// Missing counts the points of the design that have no row yet.
	Missing int
	// Earlier counts the exported rows that belong neither to the design nor to its refinement.
	Earlier int

	encoding Encoding
	fields   []table.Field
	batches  batchSource
	order    []int          // the row of each point, unless the export is of boundaries or is an array
	array    *cfarray.Array // nil unless the format holds a labelled array
}

// New validates the options and prepares an export. It refuses a directory with damaged shards, and refuses to export
// points from one with duplicate rows.
func New(d *dataset.Dataset, models solvers.Registry, o Options) (*Export, error) {
	if err := d.CheckIntact(); err != nil {
		return nil, err
	}
	s, err := d.Manifest.LoadSweep(models)
	if err != nil {
		return nil, err
	}
	if o.Along != "" && !o.Tidy {
		return nil, input.Errorf("--along chooses the lists that --tidy unfolds; give both")
	}
	if o.Sample != "" && (o.Tidy || o.Boundaries) {
		return nil, input.Errorf("--sample gives one row for each point; leave out --tidy and --table")
	}
	e := &Export{encoding: o.Encoding}
	switch {
	case o.format().isArray:
		return e, e.chooseArray(s, d, o)
	case o.Boundaries:
		return e, e.chooseBoundaries(s, d, o)
	}
	return e, e.choosePoints(s, d, o)
}

// choosePoints sets the fields and batches for an export of the points.
func (e *Export) choosePoints(s *sweep.Sweep, d *dataset.Dataset, o Options) (err error) {
	var read []table.Field // the stored columns that the export needs
	reshape := func(t *table.Table, use func(*table.Table) error) error { return use(t) }
	if o.Tidy {
		tidy, err := newUnfolder(s.Spec(), d, o)
		if err != nil {
			return err
		}
		e.fields, read, reshape = tidy.fields, tidy.sources, tidy.unfold
	} else {
		if read, err = selectFields(d.Manifest.Fields(), o.Columns); err != nil {
			return err
		}
		e.fields = read
	}
	order, err := e.designOrder(s, d, o)
	if err == nil && o.Sample != "" {
		e.Earlier = 0
		order, err = sampleOrder(s, d, o.Sample)
	}
	if err != nil {
		return err
	}
	if checkRows := o.format().checkRows; checkRows != nil {
		if err := checkRows(len(order)); err != nil {
			return err
		}
	}
	e.order = order
	e.batches = func(use func(*table.Table) error) error {
		return d.Stream(fieldNames(read), order, func(t *table.Table) error { return reshape(t, use) })
	}
	return nil
}

// chooseArray lays out the labelled array.
func (e *Export) chooseArray(s *sweep.Sweep, d *dataset.Dataset, o Options) error {
	if o.Tidy || o.Boundaries || o.Sample != "" {
		return input.Errorf("NetCDF holds the design's points as an array, and no table; " +
			"leave out --tidy, --table and --sample, or export CSV or Parquet")
	}
	fields, err := selectFields(d.Manifest.Fields(), o.Columns)
	if err != nil {
		return err
	}
	index, err := indexWithoutDuplicates(d)
	if err != nil {
		return err
	}
	if e.array, err = cfarray.New(s, d, index, fields); err == nil {
		e.Missing = e.array.Missing
	}
	return err
}

// chooseBoundaries sets the fields and batches for an export of the boundaries. It finds them again from the rows, and
// does not read boundaries.parquet.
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
	if e.fields, err = selectFields(all.Fields(), o.Columns); err != nil {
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
	if !e.encoding.Gzip {
		return e.write(ctx, out)
	}
	zipped := gzip.NewWriter(out)
	if err := e.write(ctx, zipped); err != nil {
		return err
	}
	return zipped.Close()
}

// write writes the file without compression. It checks for cancellation before each batch.
func (e *Export) write(ctx context.Context, out io.Writer) error {
	if e.array != nil {
		return e.array.Write(ctx, out)
	}
	return e.encoding.format().write(out, e.fields, func(use func(*table.Table) error) error {
		return e.batches(func(t *table.Table) error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return use(t)
		})
	})
}

func fieldNames(fields []table.Field) []string {
	out := make([]string, len(fields))
	for i, f := range fields {
		out[i] = f.Name
	}
	return out
}

// selectFields returns the named fields in the order given, or all if none is named.
func selectFields(all []table.Field, wanted []string) ([]table.Field, error) {
	if len(wanted) == 0 {
		return all, nil
	}
	var chosen []table.Field
	for _, name := range wanted {
		i := slices.IndexFunc(all, func(f table.Field) bool { return input.Fold(f.Name) == input.Fold(name) })
		if i < 0 {
			return nil, input.Errorf("--columns: there is no column %s; %s",
				input.Quote(name), input.Suggest(name, fieldNames(all)))
		}
		if !slices.Contains(chosen, all[i]) {
			chosen = append(chosen, all[i])
		}
	}
	return chosen, nil
}
