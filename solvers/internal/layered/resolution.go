package layered

import "github.com/dielsweep/dielsweep/schema"

// Resolution declares M, and the model's time steps, as what to make finer. The error of the layers
// belongs to the equilibrium, so it is measured by the exact method, whatever found the rows.
func (ids *Params) Resolution(steps ...string) schema.Resolution {
	return schema.Resolution{
		Counts: []string{"M"}, Steps: steps, Ignore: []string{"iterations"},
		Prepare: func(p schema.Point) {
			if m := &ids.Method; m.usesReplicator(p) {
				p[m.method], p[m.Tolerance] = 0, exactTolerance
			}
		},
	}
}
