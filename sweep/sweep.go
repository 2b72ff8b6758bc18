// Package sweep reads a sweep file and visits its points, as `coordinator run` does. Start with [Load].
// It is a thin public wrapper, in one file, around internal/design/sweep.
package sweep

import (
	"io"
	"iter"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// Sweep is a valid sweep file. Its points are worked out as they are visited, so a large one takes
// no more memory than a small one. It is safe for concurrent use.
type Sweep struct{ design *sweep.Sweep }

// Load reads a sweep file, whose model is one of models or a model file. An error names the file,
// the line, the cause and the fix. Nothing is run until a point is solved.
func Load(path string, models solvers.Registry) (*Sweep, error) {
	return wrap(sweep.Load(path, models))
}

// Parse is [Load] for the contents of a file. Errors name that file, and paths are relative to it.
func Parse(file string, data []byte, models solvers.Registry) (*Sweep, error) {
	return wrap(sweep.Parse(file, data, models))
}

func wrap(design *sweep.Sweep, err error) (*Sweep, error) {
	if err != nil {
		return nil, err
	}
	return &Sweep{design}, nil
}

// Model returns the model that solves the sweep's points.
func (s *Sweep) Model() solvers.Model { return s.design.Model }

// Outputs returns the groups of outputs that the file asks for.
func (s *Sweep) Outputs() schema.Groups { return s.design.Want }

// Labels names the text columns that come with each point.
func (s *Sweep) Labels() []string { return slices.Clone(s.design.Layout().Labels) }

// Warnings lists what is valid in the file but probably not meant.
func (s *Sweep) Warnings() []string { return slices.Clone(s.design.Warnings) }

// Len counts the points that [Sweep.Points] yields. If the file has `exclude`, it tries them all.
func (s *Sweep) Len() int {
	if !s.design.Excludes() {
		return s.design.Len()
	}
	n, p := 0, s.design.NewPoint()
	for i := range s.design.Len() {
		if s.design.Includes(s.design, i, p) {
			n++
		}
	}
	return n
}

// Points yields each point that is not excluded, with its labels, in the order of an export. The
// caller may keep and change both. A point is not yet resolved: [solvers.Solver.Solve] does that.
//
// A sample can visit a point twice. The points that `refine` adds depend on results, and are not among these.
func (s *Sweep) Points() iter.Seq2[schema.Point, []string] {
	return func(yield func(schema.Point, []string) bool) {
		p := s.design.NewPoint()
		for i := range s.design.Len() {
			if !s.design.Includes(s.design, i, p) {
				continue
			}
			labels := s.design.Point(i, p)
			if !yield(slices.Clone(p), slices.Clone(labels)) {
				return
			}
		}
	}
}

// Close ends the processes that a model file has started to solve points. They also end with the program.
func (s *Sweep) Close() error {
	if model, ok := s.design.Model.(io.Closer); ok && s.design.Spec().Digest != "" {
		return model.Close()
	}
	return nil
}
