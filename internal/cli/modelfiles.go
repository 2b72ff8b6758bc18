package cli

import (
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/solvers"
)

// AddModelFiles returns models with those of the flag --model added. A variable or the config file
// gives several files as one setting, separated as in PATH.
func AddModelFiles(models solvers.Registry, settings []string) (solvers.Registry, error) {
	models = slices.Clip(models)
	for _, setting := range settings {
		paths := filepath.SplitList(setting)
		if _, err := os.Stat(setting); err == nil { // a file whose own name has the separator
			paths = []string{setting}
		}
		if len(paths) == 0 {
			return nil, input.Errorf("--model needs the path of a model file; in a variable or the config file, put %c between several", filepath.ListSeparator)
		}
		for _, path := range paths {
			m, err := modelfile.Load(models, input.ExpandHome(path))
			if err != nil {
				return nil, err
			}
			models = append(models, m)
		}
	}
	return models, nil
}

// Echo returns where to copy what the programs of model files print during a sweep. That is out at the
// log level debug, and otherwise nil, for nowhere.
func (s *Settings) Echo(out io.Writer) io.Writer {
	if s.logLevel == "debug" {
		return out
	}
	return nil
}

// ModelFiles returns those of the models that come from a model file.
func ModelFiles(models solvers.Registry) (files []*modelfile.Model) {
	for _, m := range models {
		if file, ok := m.(*modelfile.Model); ok {
			files = append(files, file)
		}
	}
	return files
}

// AttachOutput gives each model file among models a log, and a writer for what its program prints.
// Either may be nil. The caller defers the returned function, which ends those programs.
func AttachOutput(models solvers.Registry, log *slog.Logger, printed io.Writer) (end func()) {
	files := ModelFiles(models)
	for _, file := range files {
		file.Log, file.Echo = log, printed
	}
	return func() {
		for _, file := range files {
			_ = file.Close() // it cannot fail
		}
	}
}
