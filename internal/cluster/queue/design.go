package queue

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/klauspost/compress/s2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// pieceBytes is the size of the pieces in which a design is published. It is below minPayloadLimit.
	pieceBytes = 48 << 10
	// piecesHeader is the header in which every piece gives the number of pieces.
	piecesHeader = "Dielsweep-Pieces"
	// maxDesignBytes keeps a damaged design from exhausting a worker's memory.
	maxDesignBytes = 1 << 30
)

// ErrNoDesign is returned for a design that the broker has lost. Its coordinator, if there still is
// one, publishes it again.
var ErrNoDesign = errors.New("its design is not on the broker")

// Design is a sweep's design in the form in which it travels: the text of the sweep, compressed and split into pieces
// that each fit in a message. A coordinator publishes it once, and every worker expands it into the same numbered
// points, so a job need only give numbers. The rounds of a refinement are not published; see [Job.Lines].
type Design struct {
	id     string
	pieces [][]byte
}

// NewDesign compresses a sweep's text. Jobs refer to the design by id.
func NewDesign(id string, text []byte) *Design {
	return &Design{id, slices.Collect(slices.Chunk(s2.Encode(nil, text), pieceBytes))}
}

// pieceName returns the end of the subject of a design's nth piece: SWEEP.DESIGN.N.
func pieceName(sweepID, id string, n int) string { return fmt.Sprintf("%s.%s.%d", sweepID, id, n) }

// publishDesign sends the pieces that the broker lacks. It reports whether the broker already had a piece of
// any design under this sweep ID.
func (s *Sweep) publishDesign(ctx context.Context) (hadDesign bool, err error) {
	info, err := s.conn.Info(ctx, designStream, s.subjectPattern())
	if err != nil {
		return false, err
	}
	header := nats.Header{piecesHeader: {strconv.Itoa(len(s.design.pieces))}}
	for n, piece := range s.design.pieces {
		if subject := designStream.Prefix + pieceName(s.sweepID, s.design.id, n); info.State.Subjects[subject] == 0 {
			if err := s.conn.Publish(ctx, &nats.Msg{Subject: subject, Header: header, Data: piece}); err != nil {
				return false, fmt.Errorf("publish the design: %w", err)
			}
		}
	}
	return len(info.State.Subjects) > 0, nil
}

// FetchDesign returns the text of a published sweep.
func (c *Conn) FetchDesign(ctx context.Context, sweepID, id string) ([]byte, error) {
	var compressed []byte
	for n, pieces := 0, 1; n < pieces && len(compressed) < maxDesignBytes; n++ {
		msg, err := c.Get(ctx, designStream, pieceName(sweepID, id, n))
		if errors.Is(err, jetstream.ErrMsgNotFound) || errors.Is(err, jetstream.ErrStreamNotFound) {
			return nil, ErrNoDesign
		}
		if err != nil {
			return nil, err
		}
		pieces, _ = strconv.Atoi(msg.Header.Get(piecesHeader)) // if the header is bad, the loop ends and decoding fails
		compressed = append(compressed, msg.Data...)
	}
	if size, err := s2.DecodedLen(compressed); err != nil || size > maxDesignBytes {
		return nil, errors.New("its design is damaged")
	}
	return s2.Decode(nil, compressed)
}
