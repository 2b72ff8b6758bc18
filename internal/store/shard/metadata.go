package shard

import (
	"encoding/json"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

// Metadata is what a shard's footer says of its rows, so that committing, resuming and counting need not
// read them. It is only a short cut: whatever is missing from it is worked out from the rows.
type Metadata struct {
	Design string     `json:"design,omitempty"` // a design ID, if all rows are points of one sweep's own design
	Points points.Set `json:"points,omitempty"` // their numbers in it
	Tally  *Tally     `json:"tally,omitempty"`
}

func (n Metadata) String() string {
	text, err := json.Marshal(n)
	if err != nil || n.Tally == nil {
		return ""
	}
	return string(text)
}

// ParseMetadata returns the zero Metadata for one that does not fit a shard of so many rows.
func ParseMetadata(text string, rows int) Metadata {
	var n Metadata
	if json.Unmarshal([]byte(text), &n) != nil || n.Tally == nil || n.Tally.Rows() != rows {
		return Metadata{}
	}
	if n.Points.Len() != rows {
		n.Design, n.Points = "", nil
	}
	return n
}

// JoinMetadata returns the metadata of a shard that has all the rows of these.
func JoinMetadata(all []Metadata) Metadata {
	joined := Metadata{Design: all[0].Design, Tally: NewTally()}
	var ranges []points.Range
	for _, m := range all {
		if m.Tally == nil {
			return Metadata{}
		}
		joined.Tally.Join(m.Tally)
		if m.Design != joined.Design {
			joined.Design = ""
		}
		ranges = append(ranges, m.Points...)
	}
	if joined.Design != "" {
		joined.Points = points.Join(ranges)
	}
	return joined
}
