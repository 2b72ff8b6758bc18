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

// Write saves the figures and then the page, and removes the figures of earlier reports. Files of
// other names are left alone.
func (r *Report) Write(dir string) error {
	folder := filepath.Join(dir, dataset.FiguresDir)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for _, f := range r.Figures {
		stem := filepath.Join(folder, f.Name)
		if err := errors.Join(durable.WriteFile(stem+".svg", f.SVG), durable.WriteFile(stem+".png", f.PNG)); err != nil {
			return err
		}
	}
	if err := durable.Write(dir, filepath.Join(dir, dataset.ReportFile), func(w io.Writer) error { return r.writePage(w, imageBudget) }); err != nil {
		return err
	}
	return r.removeStale(folder)
}

func (r *Report) removeStale(folder string) error {
	for _, k := range r.kinds {
		for nth := 1; nth <= max(maxOutputs, maxOverlaid); nth++ {
			if slices.ContainsFunc(r.Figures, func(f Figure) bool { return f.Name == k.name(nth) }) {
				continue
			}
			for _, ending := range []string{".svg", ".png"} {
				if err := os.Remove(filepath.Join(folder, k.name(nth)+ending)); err != nil && !errors.Is(err, fs.ErrNotExist) {
					return err
				}
			}
		}
	}
	return nil
}
