package nash

import "github.com/dielsweep/dielsweep/schema"

// MaxMatrixLayers is the largest M at which a row has strategy matrices, and at which the replicator, which evolves
// them, can run. A matrix of that size takes 8 MB. [TooManyLayersReason] states it.
const MaxMatrixLayers = 1000

// These are the reasons in the warnings that every layered game can give.
const (
	TiedReason          = "unresolved, since the animals are as fit in other layers, to within rounding"
	UnsettledReason     = "not settled, since the replicator met its tolerance far from the equilibrium that method exact finds"
	TooManyLayersReason = "left out above M = 1000, where they follow from the profiles by joining night and day in depth order"
)

// WarnIfPresent adds a warning for those of the outputs that are not null in r, and reports whether there were any.
func WarnIfPresent(r *schema.Result, spec *schema.Spec, reason string, ids ...schema.OutputID) bool {
	var names []string
	for _, id := range ids {
		if !schema.IsNull(r.Scalars[id]) || len(r.Lists[id]) > 0 {
			names = append(names, spec.Outputs[id].Name)
		}
	}
	if names != nil {
		r.Warn(reason, names...)
	}
	return names != nil
}
