package layout

// For each field of a struct, the compiler defines TYPE_FIELD as its offset in go_asm.h. The names below are those
// definitions. Names are joined with + to address a field within a field.

// The fields of the state. Prey and Predator are populations.
const (
	Prey                     = "state_prey"
	Predator                 = "state_predator"
	StateLambda              = "state_lambda"
	StateScaledFloor         = "state_scaledFloor"
	StateNonEncounterBound   = "state_nonEncounterBound"
	StateLastBandMask        = "state_lastBandMask"
	StateTimeStep            = "state_timeStep"
	StateIntegratingProfiles = "state_integrating+integrals_profiles"
)

// The fields of a population.
const (
	PopulationFrequency         = "population_frequency"
	PopulationIntegral          = "population_integral"
	PopulationBands             = "population_bands"
	PopulationLast              = "population_last"
	PopulationLastRows          = "population_lastRows"
	PopulationTotal             = "population_total"
	PopulationWeight            = "population_weight"
	PopulationFirstInactive     = "population_firstInactive"
	PopulationMaxInactiveFactor = "population_maxInactiveFactor"
)

// The size of a band, and its fields. [Phases] has the others.
const (
	BandSize              = "band__size"
	BandNight             = "band_night"
	BandDay               = "band_day"
	BandFloor             = "band_floor"
	BandUpFitnessIntegral = "band_upFitnessIntegral"
)

var termFields = [Terms]string{"split_nightDown", "split_dayDown", "split_nightUp", "split_dayUp"}

// Term returns the field of a band that holds one of its present terms.
func Term(term int) string { return "band_terms+" + termFields[term] }

// BaseTerm returns the field of a band that holds the constant part of a term.
func BaseTerm(term int) string { return "band_base+" + termFields[term] }

// constants is the start of the symbol of each field of the replicator's variable `constants`.
const constants = "·constants+constantTable_"

// The symbols of the constants.
const (
	ConstLowHalfEnd   = constants + "lowHalfEnd"
	ConstSign         = constants + "sign"
	ConstLastLane     = constants + "lastLane"
	ConstOne          = constants + "one"
	ConstScale        = constants + "scale"
	ConstInverseScale = constants + "inverseScale"
	ConstMinFitness   = constants + "minFitness"
	ConstLowest       = constants + "lowest"
	ConstHighest      = constants + "highest"
	ConstGoesDown     = constants + "goesDown"
)
