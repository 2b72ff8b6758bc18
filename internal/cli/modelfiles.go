package cli

import (
	"io"
	"log/slog"

	"github.com/dielsweep/dielsweep/internal/modelfile"
	"github.com/dielsweep/dielsweep/solvers"
)

// attend gives the model files among models a log, and a place for what their programs print, which
// may be nil. It returns the function that ends those programs.
func attend(models solvers.Registry, log *slog.Logger, printed io.Writer) (end func()) {
	var files []*modelfile.Model
	for _, m := range models {
		if file, ok := m.(*modelfile.Model); ok {
			file.Log, file.Echo = log, printed
			files = append(files, file)
		}
	}
	return func() {
		for _, file := range files {
			_ = file.Close() // it cannot fail
		}
	}
}
