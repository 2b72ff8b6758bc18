package water

import (
	"fmt"
	"slices"

	"github.com/dielsweep/dielsweep/schema"
)

// The columns that measured water adds to the results.
const (
	Label   = "cast"
	IDParam = "cast_id"
)

// Model has the methods of solvers.Model, whose package imports the models and so this one.
type Model interface {
	Spec() *schema.Spec
	Resolve(p schema.Point) error
	Cost(p schema.Point, want schema.Groups) schema.Cost
	NewSolver() schema.SolveFunc
}

// Bindable is a model that can be solved in measured water.
type Bindable interface {
	// WaterUse says what the model takes from a cast.
	WaterUse() Use
	// InWater returns a copy of the model whose spec is the binding's.
	InWater(b *Binding) Model
}

// Use says what a model takes from a cast.
type Use struct {
	Profiles []ProfileUse
	Defaults []Default
}

// ProfileUse says what a model does with one quantity.
type ProfileUse struct {
	Quantity Quantity
	// Replaces lists the parameters of the idealised profile, which the measured one overrides.
	Replaces []schema.ParamID
	// Keeps lists those that it overrides but for one use.
	Keeps []PartialUse
	// Needs lists the parameters that have no effect without the measured profile.
	Needs []schema.ParamID
}

// PartialUse is a parameter with what it still does, in words such as "divides the regimes".
type PartialUse struct {
	Param schema.ParamID
	Use   string
}

// Default is a parameter that a cast sets unless the sweep does.
type Default struct {
	Param schema.ParamID
	Value func(*Cast) float64 // NaN if the cast does not say
}

// Binding joins a model to a set of stations. Its spec has one more parameter, the last, which
// picks a point's station by its ID. A nil Binding stands for idealised water.
type Binding struct {
	spec     schema.Spec
	stations map[float64]*Station
}

// Bind binds the model that spec and use describe. One that was bound before loses those stations.
func Bind(spec *schema.Spec, use Use, stations []*Station) *Binding {
	b := &Binding{spec: *spec, stations: make(map[float64]*Station, len(stations))}
	for _, s := range stations {
		b.stations[s.ID] = s
	}
	b.spec.Params = slices.DeleteFunc(slices.Clone(spec.Params), func(p schema.Param) bool { return p.Name == IDParam })
	b.spec.AddParam(schema.Param{
		Name: IDParam, Doc: "Hash of the cast's cleaned profiles, date and place", Kind: schema.Int,
		Default: schema.Null(), Range: schema.Between(0, 1<<52), Added: 1,
	})
	for _, profile := range use.Profiles {
		measured := func(p schema.Point) bool {
			s := b.Station(p)
			return s != nil && s.Profile(profile.Quantity).Measured()
		}
		for _, id := range profile.Needs {
			b.spec.Params[id].Active = measured
		}
		for _, id := range profile.Replaces {
			idealised := spec.Params[id].Active
			b.spec.Params[id].Active = func(p schema.Point) bool { return !measured(p) && (idealised == nil || idealised(p)) }
		}
	}
	return b
}

// Spec returns the bound spec, or the model's own in idealised water.
func (b *Binding) Spec(own *schema.Spec) *schema.Spec {
	if b == nil {
		return own
	}
	return &b.spec
}

// Station returns the station of a point, or nil in idealised water.
func (b *Binding) Station(p schema.Point) *Station {
	if b == nil {
		return nil
	}
	return b.stations[p[len(p)-1]]
}

// Resolve is [Binding.Station] for a point that may name no station of the set.
func (b *Binding) Resolve(p schema.Point) (*Station, error) {
	s := b.Station(p)
	if b != nil && s == nil {
		return nil, fmt.Errorf("no cast has the %s %.0f", IDParam, p[len(p)-1])
	}
	return s, nil
}

// Never is the Active of a parameter that only measured water gives an effect.
func Never(schema.Point) bool { return false }

// HalfOxygen declares the parameter by which oxygen limits the predators of any model.
func HalfOxygen() schema.Param {
	return schema.Param{
		Name: "O2_half", Unit: "µmol/kg", Doc: "Measured oxygen at which predators clear half as much; 0 for no effect",
		Default: 0, Range: schema.Between(0, 1e3), Active: Never, Added: 1,
	}
}

// Extrapolated words the warning for animals that are below the end of a profile.
func (c *Cast) Extrapolated(q Quantity) string {
	return fmt.Sprintf("animals are below %.0f m, where the cast's %s ends and is taken to stay the same", c.Profile(q).End, q)
}
