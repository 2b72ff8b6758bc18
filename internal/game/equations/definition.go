// Package equations holds the equations of a game from a file: it compiles them, evaluates them in a water column, and
// measures how far a state is from an equilibrium. It knows nothing of the methods that look for one. Read
// definition.go first, then compile.go, column.go and state.go. docs/models/game.md describes such games for users.
//
// The terms are those of package nash, and these:
//
//   - A species either moves or is a resource, which stays in its layer.
//   - Its rates are its gain and its loss, for each animal and per day.
//   - Its amount in a patch is its concentration there, in a unit that suits it. For a species that moves, the unit is
//     M times its abundance, so that the amounts are its shares. Those of a steady species need not sum to 1, since
//     its abundance is only a scale. For a resource, the unit is its abundance in that layer.
//   - A species is absent where its abundance is 0. Its rates there are ignored, and need not be defined.
package equations

import (
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// Formula is an expression as the user wrote it.
type Formula struct {
	Name  string // for messages, such as "attack" or "the gain of prey"
	Text  string // empty for 0
	Place input.Place
}

// Kind says what holds for a species at an equilibrium.
type Kind string

// These are the kinds of species. The first three move, and are the values of the key `fitness`.
const (
	Difference Kind = "difference" // no strategy has a greater gain − loss − cost of migration
	Ratio      Kind = "ratio"      // no strategy has a greater (gain − cost of migration)/loss
	Steady     Kind = "steady"     // as Difference, at the abundance that makes the fitness 0
	Resource   Kind = "resource"   // in each layer the gain equals the loss, or there is none of it
)

// HasFixedAbundance reports whether a species of this kind has the abundance that its formula gives.
func (k Kind) HasFixedAbundance() bool { return k == Difference || k == Ratio }

// SpeciesDefinition is one entry of `species`.
type SpeciesDefinition struct {
	Name                             string
	Kind                             Kind
	Abundance, Migration, Gain, Loss Formula
}

// Definition is the equations of a game. No two parameters, named formulas or species have the same name.
type Definition struct {
	// Params are the parameters that formulas can use. They are the first of a point, and include [DepthParam],
	// [LayersParam] and [DaylightParam].
	Params  []schema.Param
	Let     []Formula
	Species []SpeciesDefinition
	Outputs []Formula
}

// Every game has these parameters.
const (
	DepthParam    = "H"
	LayersParam   = "M"
	DaylightParam = "sigma"
)

// PatchNames are the names by which a formula knows its patch: the centre of the layer, and 1 or 0 for each phase.
var PatchNames = [...]string{"z", "night", "day"}
