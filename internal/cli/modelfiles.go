package cli

import (
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/solvers"
)

// addModels returns models with those of --model. A variable or the config file gives several as
// one text, in the form of a PATH.
func (s *shared) addModels(models solvers.Registry) (solvers.Registry, error) {
	models = slices.Clip(models)
	for _, setting := range s.modelFiles {
		paths := filepath.SplitList(setting)
		if _, err := os.Stat(setting); err == nil {
			paths = []string{setting}
		}
		if len(paths) == 0 {
			return nil, input.Errorf("--model needs the path of a model file; in a variable or the config file, put %c between several", filepath.ListSeparator)
		}
		for _, path := range paths {
			m, err := sweep.LoadModel(models, input.ExpandHome(path))
			if err != nil {
				return nil, err
			}
			models = append(models, m)
		}
	}
	return models, nil
}

// echo returns where the programs of model files print during a sweep: nowhere, but for debugging.
func (s *shared) echo(out io.Writer) io.Writer {
	if s.logLevel == "debug" {
		return out
	}
	return nil
}

func modelFiles(models solvers.Registry) (files []*modelfile.Model) {
	for _, m := range models {
		if file, ok := m.(*modelfile.Model); ok {
			files = append(files, file)
		}
	}
	return files
}

// modelFlag returns what a worker must be given to solve a model.
func modelFlag(m solvers.Model) string {
	file, ok := m.(*modelfile.Model)
	if !ok {
		return ""
	}
	path := "FILE"
	if files := file.Files(); files != nil {
		path = files[0]
		if absolute, err := filepath.Abs(path); err == nil {
			path = absolute
		}
	}
	return " --model " + shellQuote(path)
}

// attend gives the model files among models a log, and a place for what their programs print, which
// may be nil. It returns the function that ends those programs.
func attend(models solvers.Registry, log *slog.Logger, printed io.Writer) (end func()) {
	files := modelFiles(models)
	for _, file := range files {
		file.Log, file.Echo = log, printed
	}
	return func() {
		for _, file := range files {
			_ = file.Close() // it cannot fail
		}
	}
}
