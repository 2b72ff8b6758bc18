package dataset

import (
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// versionedModel is a model that reports the solver version of a result directory in place of its own. It gives points
// the IDs of the stored rows, and must not be used to solve them.
type versionedModel struct {
	solvers.Model
	spec *schema.Spec
}

func (v versionedModel) Spec() *schema.Spec { return v.spec }

// WaterUse implements [water.Bindable]. It returns the zero Use if the wrapped model takes no measured water.
func (v versionedModel) WaterUse() water.Use {
	if bindable, ok := v.Model.(water.Bindable); ok {
		return bindable.WaterUse()
	}
	return water.Use{}
}

// InWater implements [water.Bindable]. The result needs no wrapping, because the binding was made from v's spec and so
// already has the stored version.
func (v versionedModel) InWater(b *water.Binding) water.Model {
	return v.Model.(water.Bindable).InWater(b)
}
