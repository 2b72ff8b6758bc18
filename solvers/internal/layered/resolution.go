package layered

import "github.com/dielsweep/dielsweep/schema"

// Resolution tells the resolution check to refine M and the given time steps. The error from a finite M is a property
// of the equilibrium, so the check uses the exact method even for rows of the replicator.
func (ids *Params) Resolution(steps ...string) schema.Resolution {
	return schema.Resolution{
		Counts: []string{"M"}, Steps: steps, Ignore: []string{"iterations"},
		Prepare: func(p schema.Point) {
			if m := &ids.Method; m.usesReplicator(p) {
				p[m.method], p[m.Tolerance] = methodExact, exactTolerance
			}
		},
	}
}
