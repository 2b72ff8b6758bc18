package dataset

import "github.com/dielsweep/dielsweep/internal/design/sweep"

// Reconcile fits a sweep to the result directory dir, which may be empty or may not exist yet, and
// returns warnings about the two together. It must come before any point of the sweep is looked up
// there, because it gives casts the labels that their stored rows have, and a label is part of a
// point's identity. [Lock] calls it.
func Reconcile(dir string, s *sweep.Sweep) (warnings []string, err error) {
	if dir != "" && Exists(dir) {
		if err := restoreCastLabels(dir, s); err != nil {
			return nil, err
		}
		warnings = nearDuplicateWarnings(dir, s)
	}
	if s.Water != nil {
		if renamed := s.Water.Renamed(); renamed != "" {
			warnings = append(warnings, renamed)
		}
	}
	return warnings, nil
}
