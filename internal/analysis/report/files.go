package report

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/durable"
)

// Write saves the figures and then the page in a result directory. It then removes the figures of earlier reports that
// this one does not have. Files with names that no report would use are left alone.
func (r *Report) Write(dir string) error {
	folder := filepath.Join(dir, dataset.FiguresDir)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for _, f := range r.Figures {
		stem := filepath.Join(folder, f.Name)
		err := errors.Join(durable.WriteFile(stem+".svg", f.SVG), durable.WriteFile(stem+".png", f.PNG))
		if err != nil {
			return err
		}
	}
	writePage := func(w io.Writer) error { return r.writePage(w, imageBudget) }
	if err := durable.Write(dir, filepath.Join(dir, dataset.ReportFile), writePage); err != nil {
		return err
	}
	return r.removeStale(folder)
}

// removeStale removes every figure file that some report of this model could have written, and this one did not. A kind
// has at most one figure for each output and one for the regime, or two for each level of the overlay or each cell.
func (r *Report) removeStale(folder string) error {
	for _, k := range r.kinds {
		for nth := 1; nth <= max(maxOutputs+1, 2*maxOverlaid); nth++ {
			if slices.ContainsFunc(r.Figures, func(f Figure) bool { return f.Name == k.name(nth) }) {
				continue
			}
			for _, ending := range []string{".svg", ".png"} {
				err := os.Remove(filepath.Join(folder, k.name(nth)+ending))
				if err != nil && !errors.Is(err, fs.ErrNotExist) {
					return err
				}
			}
		}
	}
	return nil
}
