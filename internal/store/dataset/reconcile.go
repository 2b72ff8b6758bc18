package dataset

import "github.com/dielsweep/dielsweep/internal/design/sweep"

// Reconcile adapts a sweep to the result directory dir, which need not exist yet, and returns warnings about running it
// there. It changes s, by giving its casts the labels that their stored rows have. A label is part of a point's ID, so
// Reconcile must be called before any point of s is looked up in dir. [Lock] calls it.
func Reconcile(dir string, s *sweep.Sweep) (warnings []string, err error) {
	if dir != "" && Exists(dir) {
		if err := restoreCastLabels(dir, s); err != nil {
			return nil, err
		}
		warnings = nearDuplicateWarnings(dir, s)
	}
	if s.Water != nil {
		if renamed := s.Water.RelabelWarning(); renamed != "" {
			warnings = append(warnings, renamed)
		}
	}
	return warnings, nil
}
