package water

import (
	"fmt"
	"slices"

	"github.com/dielsweep/dielsweep/schema"
)

// The columns that measured water adds to the results: the cast's name, and the parameter that holds [Station.ID].
const (
	LabelColumn = "cast"
	IDParam     = "cast_id"
)

// Model repeats the methods of solvers.Model. That type cannot be used here, because package solvers imports the
// models, and they import this package.
type Model interface {
	Spec() *schema.Spec
	Resolve(p schema.Point) error
	Cost(p schema.Point, want schema.Groups) schema.Cost
	NewSolver() schema.SolveFunc
}

// Bindable is a model that can be solved in measured water.
type Bindable interface {
	// WaterUse declares how the model uses a cast.
	WaterUse() Use
	// InWater returns a copy of the model that takes its spec and its stations from the binding.
	InWater(b *Binding) Model
}

// Use declares how a model uses a cast: which profiles it reads, and which parameters the cast gives defaults to.
type Use struct {
	Profiles []ProfileUse
	Defaults []Default
}

// ProfileUse declares how measuring one quantity changes the effect of a model's parameters. The sweep uses it to
// warn of parameters that are set in vain.
type ProfileUse struct {
	Quantity Quantity
	// Replaces lists the parameters of the idealised profile. They have no effect if the quantity is measured.
	Replaces []schema.ParamID
	// Keeps lists the parameters of the idealised profile that still have one other effect if it is measured.
	Keeps []PartialUse
	// Needs lists the parameters that have an effect only if the quantity is measured.
	Needs []schema.ParamID
}

// PartialUse is a parameter that a measured profile overrides only in part.
type PartialUse struct {
	Param schema.ParamID
	Use   string // the effect that remains, in words for a warning, such as "divides the regimes"
}

// Default is a parameter that takes its value from the cast, unless the sweep sets it.
type Default struct {
	Param schema.ParamID
	Value func(*Cast) float64 // returns NaN if the cast does not give the value
}

// Binding connects a model to a set of stations. Its spec is the model's with one more parameter, [IDParam], which
// comes last and selects a point's station. A nil *Binding is valid, and stands for idealised water.
type Binding struct {
	spec     schema.Spec
	stations map[float64]*Station // by ID
}

// Bind returns a binding of the model that spec and use describe. If spec is already that of a binding, the new
// stations replace the old ones.
//
// In the binding's spec, the parameters in [ProfileUse.Needs] are active only at points whose station has the
// profile, and those in [ProfileUse.Replaces] only at the other points.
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

// Spec returns the binding's spec. In idealised water it returns own, which is the model's spec.
func (b *Binding) Spec(own *schema.Spec) *schema.Spec {
	if b == nil {
		return own
	}
	return &b.spec
}

// Station returns the station of a point. It returns nil in idealised water, or if no station has the point's ID.
func (b *Binding) Station(p schema.Point) *Station {
	if b == nil {
		return nil
	}
	return b.stations[p[len(p)-1]]
}

// Resolve is like [Binding.Station], but returns an error if no station has the point's ID.
func (b *Binding) Resolve(p schema.Point) (*Station, error) {
	s := b.Station(p)
	if b != nil && s == nil {
		return nil, fmt.Errorf("no cast has the %s %.0f", IDParam, p[len(p)-1])
	}
	return s, nil
}

// NeverActive is the [schema.Param.Active] of a parameter that has no effect in idealised water. [Bind] replaces it.
func NeverActive(schema.Point) bool { return false }

// HalfOxygen declares O2_half, the half-saturation constant by which measured oxygen limits the predators' clearance.
// All the models that use oxygen share this declaration.
func HalfOxygen() schema.Param {
	return schema.Param{
		Name: "O2_half", Unit: "µmol/kg", Doc: "Measured oxygen at which predators clear half as much; 0 for no effect",
		Default: 0, Range: schema.Between(0, 1e3), Active: NeverActive, Added: 1,
	}
}
