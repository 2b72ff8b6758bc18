package dataset

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// Note is what a shard's footer says of its rows, so that committing, resuming and counting need not
// read them. It is only a short cut: whatever is missing from it is worked out from the rows.
type Note struct {
	Design string     `json:"design,omitempty"` // a [DesignID], if all rows are points of one sweep's own design
	Points points.Set `json:"points,omitempty"` // their numbers in it
	Tally  *Tally     `json:"tally,omitempty"`
}

func (n Note) String() string {
	text, err := json.Marshal(n)
	if err != nil || n.Tally == nil {
		return ""
	}
	return string(text)
}

// parseNote returns the zero Note for one that does not fit a shard of so many rows.
func parseNote(text string, rows int) Note {
	var n Note
	if json.Unmarshal([]byte(text), &n) != nil || n.Tally == nil || n.Tally.Rows() != rows {
		return Note{}
	}
	if n.Points.Len() != rows {
		n.Design, n.Points = "", nil
	}
	return n
}

// joinNotes returns the note of a shard that has all the rows of these.
func joinNotes(shards []Shard) Note {
	joined := Note{Design: shards[0].Note.Design, Tally: NewTally()}
	var ranges []points.Range
	for _, s := range shards {
		if s.Note.Tally == nil {
			return Note{}
		}
		joined.Tally.Join(s.Note.Tally)
		if s.Note.Design != joined.Design {
			joined.Design = ""
		}
		ranges = append(ranges, s.Note.Points...)
	}
	if joined.Design != "" {
		joined.Points = points.Join(ranges)
	}
	return joined
}

// DesignID names a sweep's points, their order and their solver. It takes in the identities of some
// of the points too, so that two programs that would expand one text differently disagree on it.
func DesignID(s *sweep.Sweep) string {
	const probes = 32
	hash := sha256.New()
	fmt.Fprintln(hash, s.Digest())
	for _, c := range columnsOf(s.Layout()) {
		fmt.Fprintln(hash, c.Name, c.Type)
	}
	p := s.NewPoint()
	for k := range probes + 1 {
		fmt.Fprintln(hash, s.Identify(s, k*(s.Len()-1)/probes, p))
	}
	return hex.EncodeToString(hash.Sum(nil)[:12])
}
