package schema

import "fmt"

// Resolution declares the parameters that say how finely a model is discretised. `coordinator check`
// makes them finer to measure each output's error. It has no bearing on results or on a point's
// identity. A model with the zero Resolution is never checked.
type Resolution struct {
	Counts []string // parameters that are finer the larger they are, such as a number of layers
	Steps  []string // parameters that are finer the smaller they are, such as a time step

	// Ignore names the outputs that describe the solving and not the answer, such as a count of
	// iterations. The certificate need not be among them.
	Ignore []string
	// Prepare, unless nil, changes an unresolved point before it is solved at any resolution. It can
	// choose a method that has the same answer and copes with fine ones.
	Prepare func(Point)
}

// Declared reports whether there is a parameter to make finer.
func (r *Resolution) Declared() bool { return len(r.Counts)+len(r.Steps) > 0 }

// CheckResolution returns an error for the first mistake in [Spec.Resolution].
func (s *Spec) CheckResolution() error {
	for _, names := range [...][]string{s.Resolution.Counts, s.Resolution.Steps} {
		for _, name := range names {
			id, ok := s.Param(name)
			if !ok {
				return fmt.Errorf("resolution: there is no parameter %q", name)
			}
			if kind := s.Params[id].Kind; kind != Float && kind != Int {
				return fmt.Errorf("resolution: %s is a %s, which cannot be made finer", name, kind)
			}
		}
	}
	for _, name := range s.Resolution.Ignore {
		if _, ok := s.Output(name); !ok {
			return fmt.Errorf("resolution: there is no output %q", name)
		}
	}
	return nil
}
