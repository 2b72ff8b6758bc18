package points

import (
	"iter"
	"math/bits"
)

// Bits is a set of the numbers below some limit, with one bit for each. A number in the set is said to be marked.
type Bits []uint64

// NewBits returns a set for the numbers below n, with none marked.
func NewBits(n int) Bits { return make(Bits, (n+63)/64) }

// Has reports whether i is marked.
func (b Bits) Has(i int) bool { return b[i/64]>>(i%64)&1 == 1 }

// Mark marks i.
func (b Bits) Mark(i int) { b[i/64] |= 1 << (i % 64) }

// Count returns how many numbers are marked.
func (b Bits) Count() int {
	n := 0
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// MarkAll marks the numbers in s, and returns those that were not marked before.
func (b Bits) MarkAll(s Set) (newlyMarked Set) {
	for _, r := range s {
		for gap := range b.Unmarked(r) {
			newlyMarked = newlyMarked.Append(gap)
		}
		for word, mask := range masks(r) {
			b[word] |= mask
		}
	}
	return newlyMarked
}

// UnmarkAll unmarks the numbers in s.
func (b Bits) UnmarkAll(s Set) {
	for _, r := range s {
		for word, mask := range masks(r) {
			b[word] &^= mask
		}
	}
}

// Unmarked yields, in order, each longest run of unmarked numbers within r.
func (b Bits) Unmarked(r Range) iter.Seq[Range] {
	return func(yield func(Range) bool) {
		for from := b.Next(r, false); from < r.To; {
			to := b.Next(Range{from, r.To}, true)
			if !yield(Range{from, to}) {
				return
			}
			from = b.Next(Range{to, r.To}, false)
		}
	}
}

// Next returns the first marked number in r, or the first unmarked one if marked is false. It returns r.To if there is
// none.
func (b Bits) Next(r Range, marked bool) int {
	for word, mask := range masks(r) {
		found := b[word]
		if !marked {
			found = ^found
		}
		if found&mask != 0 {
			return 64*word + bits.TrailingZeros64(found&mask)
		}
	}
	return r.To
}

// masks yields the index of each word that r overlaps, with a mask of the bits of that word that are in r.
func masks(r Range) iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		for from := r.From; from < r.To; from = from/64*64 + 64 {
			width := min(r.To-from, 64-from%64)
			if !yield(from/64, ^uint64(0)>>(64-width)<<(from%64)) {
				return
			}
		}
	}
}
