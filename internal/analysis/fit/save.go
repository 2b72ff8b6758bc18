package fit

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/durable"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// The files that a fit saves in the result directory.
const (
	ScoresFile  = "fit.parquet"
	SummaryFile = "fit.json"
)

// The columns that a fit adds to those of the results.
var (
	misfitField  = table.Field{Name: "misfit", Kind: schema.Float, Unit: "m", Doc: "mean distance between the observed and the predicted distributions"}
	outsideField = table.Field{Name: "outside", Kind: schema.Float, Doc: "mean share of the model's animals that are outside the sampled depths"}
	pooledField  = table.Field{Name: "misfit_all_casts", Kind: schema.Float, Unit: "m", Doc: "misfit of this row's parameters over all the observed casts"}
	designField  = table.Field{Name: "design", Kind: schema.Text, Doc: "digest of the sweep that the directory had when it was fitted"}
)

// CheckTarget returns an error if saving a fit in dir would overwrite the file of observations.
func CheckTarget(dir, observed string) error {
	source, err := os.Stat(observed)
	for _, name := range []string{ScoresFile, SummaryFile} {
		target, targetErr := os.Stat(filepath.Join(dir, name))
		if err == nil && targetErr == nil && os.SameFile(source, target) {
			return input.Place{File: observed}.Errorf("is where the fit is saved, and would be overwritten; give the observations another name")
		}
	}
	return nil
}

// Save writes [ScoresFile] and then [SummaryFile] in the result directory. They replace those of any earlier fit.
func (f *Fit) Save() error {
	summary, err := json.MarshalIndent(f.Summary, "", "  ")
	if err != nil {
		return err
	}
	dir := f.data.Dir
	if err := durable.Write(dir, filepath.Join(dir, ScoresFile), f.writeScores); err != nil {
		return err
	}
	return durable.WriteFile(filepath.Join(dir, SummaryFile), append(summary, '\n'))
}

// writeScores writes a Parquet file with a row for each row of the directory. It has the columns that identify the
// point, and the scores.
func (f *Fit) writeScores(w io.Writer) error {
	added := []table.Field{misfitField, outsideField, designField}
	if f.pooledMisfits != nil {
		added = append(added, pooledField)
	}
	names := slices.Concat([]string{rows.PointID, rows.Status, f.data.WarningColumn()}, f.sweep.Layout().Labels, f.Swept)
	names = slices.DeleteFunc(names, func(name string) bool {
		return !f.data.Has(name) || slices.ContainsFunc(added, func(field table.Field) bool { return field.Name == name })
	})
	fields, err := f.data.Fields(names...)
	if err != nil {
		return err
	}
	file, err := parquet.NewSplicer(w, slices.Concat(fields, added))
	if err != nil {
		return err
	}
	extra := table.New(added)
	err = f.data.Scan(names, func(t *table.Table, first int) error {
		extra.Reset()
		for row := first; row < first+t.Len(); row++ {
			extra.Columns[0].AppendNumber(f.scores[row].misfit)
			extra.Columns[1].AppendNumber(f.scores[row].outside)
			extra.Columns[2].AppendText(f.Design)
			if f.pooledMisfits != nil {
				extra.Columns[3].AppendNumber(f.pooledMisfits[row])
			}
		}
		return file.Write(&table.Table{Columns: slices.Concat(t.Columns, extra.Columns)})
	})
	if err != nil {
		return err
	}
	return file.Close()
}

// Load returns the summary of the last fit of a directory, or nil if there has been none.
func Load(dir string) (*Summary, error) {
	data, err := os.ReadFile(filepath.Join(dir, SummaryFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	s := &Summary{}
	if err := json.Unmarshal(data, s); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", SummaryFile, err)
	}
	isMalformed := func(c Comparison) bool { return len(c.Strata) == 0 || len(c.Predicted) != len(c.Strata) }
	if len(s.Profiles) == 0 || slices.ContainsFunc(s.Profiles, isMalformed) {
		return nil, fmt.Errorf("%s is not the summary of a fit", SummaryFile)
	}
	return s, nil
}
