// Package layout holds what the replicator's two generators share: the sizes of its data structures, the names by
// which assembly addresses their fields, and which terms of fitness apply where. The structures themselves are
// unexported types of package replicator. If one of their fields is renamed, only fields.go has to follow.
//
// The generators share no code that emits instructions. They order and choose instructions differently, because
// amd64 has wider registers and operands in memory, and each order is tuned for its processor.
package layout

// The sizes of a vector and of a tile.
const (
	Lanes       = 8 // float64 values in a vector
	FloatBytes  = 8
	VectorBytes = Lanes * FloatBytes
	TileBytes   = Lanes * VectorBytes
)

// Parts returns the byte offsets of the parts of a vector. A part is what fits in one register, which holds width
// values.
func Parts(width int) (offsets []int) {
	for lane := 0; lane < Lanes; lane += width {
		offsets = append(offsets, lane*FloatBytes)
	}
	return offsets
}

// The four terms of a split, as indices for [Term] and [BaseTerm].
const (
	NightDown = iota
	DayDown
	NightUp
	DayUp
	Terms // the number of terms
)

// IsNight reports whether a term belongs to the night layer.
func IsNight(term int) bool { return term == NightDown || term == NightUp }

// Phase lists the fields and terms that belong to the night, or to the day.
type Phase struct {
	Sum, Encounter, Integral string // fields of a band
	Crowding                 string // a field of the state
	DownTerm, UpTerm         int
}

// Phases holds the night and then the day.
var Phases = [...]Phase{
	{BandNight, "band_nightEncounter", "band_nightIntegral", "state_nightCrowding", NightDown, NightUp},
	{BandDay, "band_dayEncounter", "band_dayIntegral", "state_dayCrowding", DayDown, DayUp},
}

// Side says where a tile lies relative to the diagonal of the strategy matrix.
type Side int

// The sides.
const (
	Diagonal Side = iota // the day band is the night band
	Up                   // the day band is shallower than the night band
	Down                 // the day band is deeper than the night band
)

// UpLanes returns how many leading lanes of a register take the up form of fitness, which holds where j ≤ i.
// The register holds the given row of a tile from the byte offset part onwards. A result of 0 or less means
// none of its lanes, and a result of its width or more means all of them.
func (s Side) UpLanes(row, part int) int {
	switch s {
	case Up:
		return Lanes
	case Down:
		return 0
	}
	return row + 1 - part/FloatBytes
}
