package shard

import (
	"encoding/json"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

// Metadata summarises a shard's rows. It is stored as JSON in the shard's footer, so that committing, resuming and
// counting do not have to read the rows. Any part may be missing, and readers then work it out from the rows.
type Metadata struct {
	// Design is the ID of the design that all the rows belong to. It is empty for the rows of a refinement, and for a
	// shard that was merged from several designs.
	Design string `json:"design,omitempty"`
	// Points is the numbers, in that design, of the points that have a row here.
	Points points.Set `json:"points,omitempty"`
	// Order is the same numbers in the order of the rows.
	Order points.Sequence `json:"order,omitempty"`
	Tally *Tally          `json:"tally,omitempty"`
}

// String returns the text for a shard's footer. Metadata without a tally is not stored, so its text is empty.
func (m Metadata) String() string {
	text, err := json.Marshal(m)
	if err != nil || m.Tally == nil {
		return ""
	}
	return string(text)
}

// ParseMetadata is the inverse of [Metadata.String], for a shard with the given number of rows. It discards what does
// not agree with that number: everything if the tally is wrong, the design and points if the points are, and the
// order if it is not one of those points.
func ParseMetadata(text string, rows int) Metadata {
	var m Metadata
	if json.Unmarshal([]byte(text), &m) != nil || m.Tally == nil || m.Tally.Rows() != rows {
		return Metadata{}
	}
	if m.Points.Len() != rows {
		m.Design, m.Points = "", nil
	}
	if m.Order.Len() != rows || !slices.Equal(points.Join(m.Order.Ranges()), m.Points) {
		m.Order = nil
	}
	return m
}

// JoinMetadata returns the metadata of the shard that results from joining one or more shards, in order. It keeps only
// what is known of all of them.
func JoinMetadata(all []Metadata) Metadata {
	joined := Metadata{Design: all[0].Design, Tally: NewTally()}
	var ranges []points.Range
	var order points.Sequence
	for _, m := range all {
		if m.Tally == nil {
			return Metadata{}
		}
		joined.Tally.Join(m.Tally)
		if m.Design != joined.Design {
			joined.Design = ""
		}
		ranges, order = append(ranges, m.Points...), order.Append(m.Order...)
	}
	if joined.Design != "" {
		joined.Points = points.Join(ranges)
		if order.Len() == joined.Tally.Rows() {
			joined.Order = order
		}
	}
	return joined
}
