package points

import (
	"iter"
	"math/bits"
)

// Bits marks numbers below a limit, with one bit for each.
type Bits []uint64

// NewBits returns room for the numbers below n, none of them marked.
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

// MarkAll marks a set, and returns those of its numbers that were not marked yet.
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

// UnmarkAll takes the marks off a set.
func (b Bits) UnmarkAll(s Set) {
	for _, r := range s {
		for word, mask := range masks(r) {
			b[word] &^= mask
		}
	}
}

// Unmarked yields the stretches of a range that are not marked.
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

// Next returns the first number of a range that is marked, or that is not. It is r.To if there is none.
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

// masks yields each word that a range touches, with the range's bits in it.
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
