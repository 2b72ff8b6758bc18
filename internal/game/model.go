package game

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// File is what a game file says. No two of its columns have the same name in any letter case, and none has one of
// the [CommonNames].
type File struct {
	equations.Definition
	// Heading has the name, the title and the source. Its advice may be empty.
	Heading  schema.Spec
	Required []schema.ParamID // the parameters that have no default
	Units    []string         // of each species' concentration, where the file gives one
	Own      []Output         // one for each of the definition's outputs

	Path string // of the file, or empty for a game that is part of a sweep
	JSON string // the game as a stored sweep holds it
}

// Model is a game as a solvers.Model. It is safe for concurrent use.
type Model struct {
	*File
	equations *equations.Game
	spec      *schema.Spec
	settings  *settings
	columns   *columns
	water     *water.Binding
	takes     []water.Quantity // the quantities for which the game has a formula that a cast would replace
}

const advice = "Where rates have kinks or jumps, or an abundance grows without limit, there may be no equilibrium: " +
	"smooth the formula, or add a loss that rises with crowding. Another M often converges. " +
	"With method: replicator, raise max_steps, or use method: exact."

// New compiles a game. A mistake in its formulas is returned as an input.Error.
func New(f *File) (*Model, error) {
	g, err := equations.Compile(&f.Definition)
	if err != nil {
		return nil, err
	}
	spec := f.Heading
	spec.Params = slices.Clone(f.Params)
	for _, id := range g.UnusedParams() {
		spec.Params[id].Active = func(schema.Point) bool { return false }
	}
	m := &Model{
		File: f, equations: g, spec: &spec, settings: declareSettings(&spec), columns: declareColumns(&spec, f),
	}
	if negative, ok := errors.AsType[*equations.NegativeError](g.CheckSigns(spec.Defaults())); ok {
		return nil, negative.Place.Errorf("%v", negative)
	}
	for _, q := range water.Quantities {
		if g.Takes(q) {
			m.takes = append(m.takes, q)
		}
	}
	spec.Version, spec.Digest, spec.Certificate, spec.Regime = 1, m.digest(), certificate, regimeOutput
	if spec.Advice == "" {
		spec.Advice = advice
	}
	spec.Headline, spec.Figures = m.columns.headline(&spec, f), m.columns.figures(&spec, f)
	spec.Resolution = schema.Resolution{
		Counts: []string{equations.LayersParam}, Ignore: []string{iterationsOutput, equilibriaOutput},
		// The error from a finite M is a property of the equilibrium, so the check uses the exact method.
		Prepare: func(p schema.Point) {
			if ids := m.settings; ids.usesReplicator(p) {
				p[ids.method], p[ids.tolerance] = methodExact, exactTolerance
			}
		},
	}
	return m, nil
}

// digest returns a hash of the equations and of the names of the columns. Defaults are left out, because the identity
// of a point covers its values. Stored rows are identified by the digest, so it must never change.
func (m *Model) digest() string {
	hash := sha256.New()
	m.equations.WriteIdentity(hash)
	for _, o := range m.Own {
		fmt.Fprintln(hash, o.Name, o.IsProfile)
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// Spec declares the parameters and outputs.
func (m *Model) Spec() *schema.Spec { return m.water.Spec(m.spec) }

// WaterUse implements [water.Bindable].
func (m *Model) WaterUse() (use water.Use) {
	unused := m.equations.UnusedParams()
	for _, q := range m.takes {
		isUnusedAnyway := func(id schema.ParamID) bool { return slices.Contains(unused, id) }
		profile := water.ProfileUse{Quantity: q, Replaces: slices.DeleteFunc(m.equations.UnusedParams(q), isUnusedAnyway)}
		if q == water.Food {
			profile.Needs = []schema.ParamID{m.settings.referenceFood}
		}
		use.Profiles = append(use.Profiles, profile)
	}
	return use
}

// InWater implements [water.Bindable].
func (m *Model) InWater(b *water.Binding) water.Model {
	bound := *m
	bound.water = b
	return &bound
}

// Resolve fills in the tolerance and food_ref, and refuses a point that cannot be solved.
func (m *Model) Resolve(p schema.Point) error {
	ids := m.settings
	if schema.IsNull(p[ids.tolerance]) {
		if p[ids.tolerance] = exactTolerance; ids.usesReplicator(p) {
			p[ids.tolerance] = replicatorTolerance
		}
	}
	if err := m.resolveWater(p); err != nil {
		return err
	}
	if err := input.CheckGiven(m.spec, p, m.Required); err != nil {
		return err
	}
	if ids.usesReplicator(p) {
		if err := m.checkReplicator(p); err != nil {
			return err
		}
	}
	return m.equations.CheckSigns(p)
}

func (m *Model) resolveWater(p schema.Point) error {
	station, err := m.water.Resolve(p)
	if station == nil {
		return err
	}
	for _, q := range m.takes {
		if err := m.equations.CheckReplaceable(q); err != nil && station.Profile(q).Measured() {
			return err
		}
	}
	if schema.IsNull(p[m.settings.referenceFood]) && station.FoodPeak > 0 {
		p[m.settings.referenceFood] = station.FoodPeak
	}
	return nil
}

func (m *Model) checkReplicator(p schema.Point) error {
	for _, s := range m.Species {
		if !s.Kind.HasFixedAbundance() {
			return fmt.Errorf("method replicator needs fixed abundances, and that of %s adjusts; use method: exact", s.Name)
		}
	}
	if layers := m.layers(p); layers > nash.MaxMatrixLayers {
		return fmt.Errorf("at M = %d the replicator would have too many strategies to evolve; "+
			"lower it to %d, or use method: exact", layers, nash.MaxMatrixLayers)
	}
	return nil
}

func (m *Model) layers(p schema.Point) int {
	id, _ := m.spec.Param(equations.LayersParam)
	return int(p[id])
}

// Cost estimates the solving time and the size of the output of a resolved point. For the replicator it assumes that
// all max_steps are taken.
func (m *Model) Cost(p schema.Point, want schema.Groups) (cost schema.Cost) {
	layers, species := m.layers(p), float64(len(m.Species))
	// A start takes about 50 steps, and a search has three starts. The other numbers are rough times for one layer.
	nanoseconds := 50 * (1 + 2*p[m.settings.search]) * float64(layers) * (200 + 80*species*species)
	if m.settings.usesReplicator(p) {
		nanoseconds += p[m.settings.scheme.MaxSteps] * species * float64(layers) * (50 + 0.2*float64(layers))
	}
	cost.Time = time.Duration(nanoseconds)
	for i := range m.spec.Outputs {
		switch o := &m.spec.Outputs[i]; {
		case !o.Kind.IsList() || !want.Has(o.Group):
		case o.Group == schema.Profiles:
			cost.Values += layers
		case layers <= nash.MaxMatrixLayers:
			cost.Values += layers * layers
		}
	}
	return cost
}

// NewSolver returns a function with a workspace of its own.
func (m *Model) NewSolver() schema.SolveFunc { return (&workspace{Model: m}).solve }
