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

// A design is published once, as pieces under CHANNEL.DESIGN.N, each of which says how many there are.
const (
	pieceBytes     = 48 << 10
	piecesHeader   = "Dielsweep-Pieces"
	maxDesignBytes = 1 << 30
)

// ErrNoDesign is returned for a design that the broker has lost. Its coordinator, if there still is
// one, publishes it again.
var ErrNoDesign = errors.New("its design is not on the broker")

// Design is the text of a sweep, ready to be published.
type Design struct {
	id     string
	pieces [][]byte
}

// NewDesign compresses a sweep's text. The id is what jobs will name it by.
func NewDesign(id string, text []byte) *Design {
	return &Design{id, slices.Collect(slices.Chunk(s2.Encode(nil, text), pieceBytes))}
}

func pieceName(channel, id string, n int) string { return fmt.Sprintf("%s.%s.%d", channel, id, n) }

// publishDesign sends the pieces that the broker lacks, and reports whether it had any of the sweep's.
func (s *Sweep) publishDesign(ctx context.Context) (known bool, err error) {
	info, err := s.conn.Info(ctx, designs, s.channel+".>")
	if err != nil {
		return false, err
	}
	header := nats.Header{piecesHeader: {strconv.Itoa(len(s.design.pieces))}}
	for n, piece := range s.design.pieces {
		if subject := designs.Prefix + pieceName(s.channel, s.design.id, n); info.State.Subjects[subject] == 0 {
			if err := s.conn.Publish(ctx, &nats.Msg{Subject: subject, Header: header, Data: piece}); err != nil {
				return false, fmt.Errorf("publish the design: %w", err)
			}
		}
	}
	return len(info.State.Subjects) > 0, nil
}

// FetchDesign returns the text of a published sweep.
func (c *Conn) FetchDesign(ctx context.Context, channel, id string) ([]byte, error) {
	var packed []byte
	for n, pieces := 0, 1; n < pieces && len(packed) < maxDesignBytes; n++ {
		msg, err := c.Get(ctx, designs, pieceName(channel, id, n))
		if errors.Is(err, jetstream.ErrMsgNotFound) || errors.Is(err, jetstream.ErrStreamNotFound) {
			return nil, ErrNoDesign
		}
		if err != nil {
			return nil, err
		}
		pieces, _ = strconv.Atoi(msg.Header.Get(piecesHeader)) // without it, too little is decoded below
		packed = append(packed, msg.Data...)
	}
	if size, err := s2.DecodedLen(packed); err != nil || size > maxDesignBytes {
		return nil, errors.New("its design is damaged")
	}
	return s2.Decode(nil, packed)
}
