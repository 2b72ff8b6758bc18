// Package layout describes the memory of the kernels in package lanes. It is a package of its own because both the
// kernels' generator and their callers need it. layout.go is its only file.
//
// The memory is a head, for the problem as a whole, followed by one record for each layer. Both consist of fields, and
// a field has one number for each lane. The names and symbols are those of package chain.
//
// A pair is two consecutive fields, for the prey and then the predators. A quad is two pairs: at night and then by day,
// or going down and then up.
package layout

// Field is the position of a field in the head or in a layer.
type Field int

// The head. The caller sets these before a problem's first step.
const (
	Night         Field = iota // 1 − σ
	Day                        // σ
	CrowdingNight              // the predators' loss per predator in the same layer
	CrowdingDay
	Unknowns // the number of the problem's unknowns
	StepCost // s, a pair
	_
	Fitness // V, a pair
	_
	Total // Σx at night, a pair
	_
	// Fraction is the length of the last step, as a share of the changes that are stored in the layers. It starts at 0.
	Fraction

	// Each step also sets these.

	Product // an estimate of the mean x·z
	Moved   // Σ|Δx| of the predictor over night and day, a pair
	_

	Scratch        // from here on, the head holds the kernel's variables and constants
	HeadSize Field = 128
)

// A layer. A step does not apply its own changes, but leaves them for the next step, which saves a pass over the
// memory. Fields that one pass uses are next to each other, so that it reads few cache lines.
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

// The rest of a steady state's layer: the resource, as in resourceLayer of package chain, and the unknown u.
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
