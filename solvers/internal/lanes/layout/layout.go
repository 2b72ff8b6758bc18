// Package layout says where the kernels of package lanes keep their numbers. Their memory is a head,
// followed by one record for each layer. Both consist of fields, and a field has one number for each lane.
//
// A pair is two fields, of the prey and then of the predators. A quad is two pairs: at night and
// then by day, or swimming down and then up.
package layout

// Field is the position of a field in the head or in a layer.
type Field int

// The head. The caller sets these before a problem's first step.
const (
	Night         Field = iota // 1 − σ
	Day                        // σ
	CrowdingNight              // the predators' loss to each other, weighted
	CrowdingDay
	Unknowns // how many there are
	StepCost // s, a pair
	_
	Fitness // V, a pair
	_
	Total // Σx at night, a pair
	_
	// Fraction is the share of the changes below that completes the last step. It starts at 0.
	Fraction

	// Each step also sets these.

	Product // an estimate of the mean x·z
	Moved   // Σ|Δx| of the predictor over night and day, a pair
	_

	Scratch        // the rest of the head is the kernel's own
	HeadSize Field = 128
)

// A layer. A step leaves its changes for the next to apply, which saves a pass over the memory.
// Fields that one pass uses together lie together.
const (
	EncounterNight Field = 0 // the prey's loss per predator, and the predators' gain per prey
	EncounterDay   Field = 1
	Growth         Field = 2 // g in a game; in a steady state, the unknown u
	Animals        Field = 3 // x and y, a quad

	AnimalSlack       Field = 7  // a quad
	FlowSlack         Field = 11 // a quad
	Flows             Field = 15 // a quad; the last layer has none
	Potential         Field = 19 // π, a pair
	AnimalChange      Field = 21 // a quad
	AnimalSlackChange Field = 25 // a quad
	FlowChange        Field = 29 // a quad
	FlowSlackChange   Field = 33 // Δz/z, a quad
	PotentialChange   Field = 37 // a pair

	// The Newton system, which only the kernel reads.

	AnimalDeficit Field = 39 // a quad
	NightResponse Field = 43 // three fields
	DayResponse   Field = 46 // three fields
	Pivot         Field = 49 // three fields
	DropShare     Field = 52 // a pair
	Imbalance     Field = 54 // a pair
)

// The rest of a game's layer.
const (
	FromFitness   Field = 56 // four fields
	GameLayerSize Field = 60
)

// The rest of a steady state's layer, with the names of chain's pasture.
const (
	PreyCapacity Field = iota + 56
	Slope
	GrowthSlack
	GrowthChange
	GrowthSlackChange
	GrowthDeficit
	Stiffness
	GrowthResponse
	SteadyLayerSize
)
