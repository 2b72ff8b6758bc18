package dataset

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
)

// removeDerived deletes the boundaries, sensitivity indices and report of an earlier design, which would be out of
// date. It deletes a figure only if the report refers to it, because the user may keep other files in figures/.
func removeDerived(dir string) error {
	derived := []string{BoundariesFile, "sensitivity-*.json"}
	if page, err := os.ReadFile(filepath.Join(dir, ReportFile)); err == nil {
		derived = append(derived, ReportFile)
		figures, _ := fs.Glob(os.DirFS(dir), FiguresDir+"/*") // The pattern is valid.
		for _, figure := range figures {
			if bytes.Contains(page, []byte(`"`+figure+`"`)) {
				derived = append(derived, figure)
			}
		}
	}
	for _, pattern := range derived {
		names, _ := fs.Glob(os.DirFS(dir), pattern) // So are these patterns.
		for _, name := range names {
			if err := os.Remove(filepath.Join(dir, name)); err != nil && !isGone(err) {
				return err
			}
		}
	}
	return nil
}
