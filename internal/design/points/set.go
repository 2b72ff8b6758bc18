// Package points has two representations of a set of point numbers. A [Set] is a list of ranges, which describes the
// points of a job or a shard in a few bytes. [Bits] has one bit for every point of a design, which suits a record of
// the points that are done. A [Sequence] keeps numbers in a given order, such as that of a shard's rows. Read set.go
// first.
package points

import (
	"cmp"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"iter"
	"math"
	"slices"
)

// Range is the numbers from From up to, but not including, To.
type Range struct{ From, To int }

// Len returns how many numbers the range holds.
func (r Range) Len() int { return r.To - r.From }

// Set is a set of numbers as a list of ranges. The ranges are not empty, are in rising order, and do not touch.
type Set []Range

// Append returns s with r added, and may reuse the memory of s as the built-in append does. r must not start before the
// last range of s. It is merged with that range if they touch or overlap.
func (s Set) Append(r Range) Set {
	switch last := len(s) - 1; {
	case r.Len() <= 0:
		return s
	case last >= 0 && s[last].To >= r.From:
		s[last].To = max(s[last].To, r.To)
		return s
	}
	return append(s, r)
}

// Join returns the union of the ranges. It reuses their slice, which the caller must not use afterwards.
func Join(ranges []Range) Set {
	slices.SortFunc(ranges, func(a, b Range) int { return cmp.Compare(a.From, b.From) })
	joined := Set(ranges[:0])
	for _, r := range ranges {
		joined = joined.Append(r)
	}
	return joined
}

// Len returns how many numbers the set holds.
func (s Set) Len() int {
	n := 0
	for _, r := range s {
		n += r.Len()
	}
	return n
}

// Span returns the shortest range that holds the set.
func (s Set) Span() Range {
	if len(s) == 0 {
		return Range{}
	}
	return Range{s[0].From, s[len(s)-1].To}
}

// All yields the numbers in order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, r := range s {
			for i := r.From; i < r.To; i++ {
				if !yield(i) {
					return
				}
			}
		}
	}
}

// MarshalText encodes the set compactly. Each range becomes two varints, its distance from the end of the range before
// and its length, and the whole is written in base64. Shard metadata stores this form, so it must not change.
func (s Set) MarshalText() ([]byte, error) {
	var packed []byte
	end := 0
	for _, r := range s {
		packed = binary.AppendUvarint(packed, uint64(r.From-end))
		packed = binary.AppendUvarint(packed, uint64(r.Len()))
		end = r.To
	}
	return base64.RawStdEncoding.AppendEncode(nil, packed), nil
}

var errMalformed = errors.New("it is not a set of points")

// UnmarshalText is the inverse of [Set.MarshalText].
func (s *Set) UnmarshalText(text []byte) error {
	packed, err := base64.RawStdEncoding.AppendDecode(nil, text)
	if err != nil {
		return errMalformed
	}
	*s = nil
	end := 0
	for len(packed) > 0 {
		var edges [2]int
		for k := range edges {
			step, size := binary.Uvarint(packed)
			if size <= 0 || step > uint64(math.MaxInt32-end) {
				return errMalformed
			}
			packed = packed[size:]
			end += int(step)
			edges[k] = end
		}
		*s = s.Append(Range{edges[0], edges[1]})
	}
	return nil
}
