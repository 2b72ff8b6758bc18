// Package layered holds what the models habitat and foodchain share, since both are built on the layered game of
// package nash. That is their common parameters and outputs, the water column, the choice between the exact method and
// the replicator, and the warnings about outputs that an equilibrium does not fix.
//
// Read solver.go first. A model fills a [Column] from a point, builds a game on it, has a [Solver] find the [Solution],
// and writes that with [Outputs.Report]. params.go, method.go and outputs.go declare the columns of a row, and water.go
// replaces the idealised water with a cast. ties.go and unsettled.go add the warnings, and both use comparison.go.
// docs/models/layered-game.md gives the equations.
package layered

import (
	"fmt"
	"math"
	"strconv"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/schema"
)

// Condition says whether a parameter has an effect at a resolved point.
type Condition = func(schema.Point) bool

// Always is the condition that holds everywhere.
func Always(schema.Point) bool { return true }

// Usage tells [DeclareParams] how a model uses the shared parameters. Its conditions decide where each is active.
type Usage struct {
	DefaultClearance, DefaultPrey float64 // the defaults of b_max and N0

	HasDepthChoice    Condition // the animals choose their depths
	HasGivenAbundance Condition // N0 and P0 are inputs, and not results of population dynamics
	HasMethodChoice   Condition // `method` chooses how the game is solved
}

// Params holds the positions in a point of the parameters that every layered model has.
type Params struct {
	MaxClearance, Daylight                                     schema.ParamID
	Prey, Predators, PredatorsPerArea                          schema.ParamID
	Conversion                                                 schema.ParamID
	Layers, Depth, MixedLayer, Transition                      schema.ParamID
	Attenuation, SurfaceLight, HalfSaturation, NightLightRatio schema.ParamID
	Method                                                     MethodParams

	water waterParams
	spec  *schema.Spec
}

// DeclareParams adds the shared parameters of the ecology to spec. The model adds its own, and then
// calls [Params.DeclareMethod] and [Params.DeclareWater].
func DeclareParams(spec *schema.Spec, use Usage) *Params {
	add := spec.AddParam
	return &Params{
		spec:   spec,
		Method: MethodParams{hasChoice: use.HasMethodChoice},
		MaxClearance: add(schema.Param{
			Name: "b_max", Unit: "m³/day", Doc: "Clearance rate of a predator in full light (voracity)",
			Default: use.DefaultClearance, Range: schema.Between(0, 1e6),
		}),
		Daylight: add(schema.Param{
			Name: "sigma", Doc: "Daylight share of the day",
			Default: 0.65, Range: schema.Between(0, 1), Symbols: []string{"σ"}, Active: use.HasDepthChoice,
		}),
		Prey: add(schema.Param{
			Name: "N0", Unit: "1/m³", Doc: "Mean concentration of prey in the column",
			Default: use.DefaultPrey, Range: schema.Between(1e-12, 1e12), Active: use.HasGivenAbundance,
		}),
		Predators: add(schema.Param{
			Name: "P0", Unit: "1/m³", Doc: "Mean concentration of predators in the column",
			Default: schema.Null(), DefaultDoc: "P_bar / H, or 1", Range: schema.Between(1e-18, 1e9),
			Excludes: "P_bar", Active: use.HasGivenAbundance,
		}),
		PredatorsPerArea: add(schema.Param{
			Name: "P_bar", Unit: "1/m²", Doc: "Predators per area of water column",
			Default: schema.Null(), DefaultDoc: "P0 × H", Range: schema.Between(1e-18, 1e12),
			Symbols: []string{"P̄"}, Excludes: "P0", Active: use.HasGivenAbundance,
		}),
		Conversion: add(schema.Param{
			Name: "eta", Doc: "Predators gained per prey eaten",
			Default: 0.01, Range: schema.Between(1e-12, 1e3), Symbols: []string{"η"}, Active: use.HasDepthChoice,
		}),
		Layers: add(schema.Param{
			Name: "M", Doc: "Number of layers; at most 1000 for the replicator", Kind: schema.Int,
			Default: 30, Range: schema.Between(2, 10_000),
		}),
		Depth: add(schema.Param{
			Name: "H", Unit: "m", Doc: "Depth of the water column",
			Default: 300, Range: schema.Between(0.01, 1e5),
		}),
		MixedLayer: add(schema.Param{
			Name: "z0", Unit: "m", Doc: "Depth of the mixed layer, where food is half that at the surface",
			Default: 50, Range: schema.Between(-1e6, 1e6),
		}),
		Transition: add(schema.Param{
			Name: "zs", Unit: "m", Doc: "Thickness of the transition to the depleted water below",
			Default: 10, Range: schema.Between(1e-6, 1e6),
		}),
		Attenuation: add(schema.Param{
			Name: "kappa", Unit: "1/m", Doc: "Attenuation coefficient of light",
			Default: 0.07, Range: schema.Between(0, 100), Symbols: []string{"κ"},
		}),
		SurfaceLight: add(schema.Param{
			Name: "L_max", Unit: "W/m²", Doc: "Light at the surface by day",
			Default: 100, Range: schema.Between(0, 1e12), Active: use.HasDepthChoice,
		}),
		HalfSaturation: add(schema.Param{
			Name: "L0", Unit: "W/m²", Doc: "Light at which a predator clears half of b_max",
			Default: 1, Range: schema.Between(1e-12, 1e12), Active: use.HasDepthChoice,
		}),
		NightLightRatio: add(schema.Param{
			Name: "rho", Doc: "Light at night as a share of light by day",
			Default: 1e-3, Range: schema.Between(0, 1), Symbols: []string{"ρ"}, Active: use.HasDepthChoice,
		}),
	}
}

// Resolve fills in whichever of P0 and P_bar is missing, and the tolerance. It returns an error if both are given and
// disagree, or if M is too large for the replicator.
func (ids *Params) Resolve(p schema.Point) error {
	if p[ids.Layers] > nash.MaxMatrixLayers && ids.Method.usesReplicator(p) {
		return fmt.Errorf("at M = %g the replicator would have too many strategies to evolve; lower it to %d, or use method: exact",
			p[ids.Layers], nash.MaxMatrixLayers)
	}
	ids.Method.resolveTolerance(p)
	perVolume, perArea, depth := &p[ids.Predators], &p[ids.PredatorsPerArea], p[ids.Depth]
	switch {
	case schema.IsNull(*perArea):
		if schema.IsNull(*perVolume) {
			*perVolume = 1
		}
		*perArea = RoundDecimal(*perVolume * depth)
		return ids.validateDerived(p, ids.PredatorsPerArea)
	case schema.IsNull(*perVolume):
		*perVolume = RoundDecimal(*perArea / depth)
		return ids.validateDerived(p, ids.Predators)
	case math.Abs(*perVolume*depth-*perArea) > 1e-13**perArea:
		return fmt.Errorf("P0 = %g and P_bar = %g disagree, since P_bar is P0 × H and H = %g; give only one of them", *perVolume, *perArea, depth)
	}
	return nil
}

// validateDerived checks the range of P0 or P_bar, after it has been computed from the other.
func (ids *Params) validateDerived(p schema.Point, id schema.ParamID) error {
	if err := ids.spec.Params[id].Check(p[id]); err != nil {
		return fmt.Errorf("since P_bar is P0 × H, %w", err)
	}
	return nil
}

// RoundDecimal rounds to 15 significant digits. That makes 0.07 × 300 exactly the number written 21, so a point has the
// same id whether it is given by P0 or by P_bar.
func RoundDecimal(v float64) float64 {
	var digits [32]byte
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], v, 'e', 14, 64)), 64) // its own output always parses
	return rounded
}
