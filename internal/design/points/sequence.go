package points

// Sequence is a list of numbers in any order: those of each of its sets in turn.
type Sequence []Set

// Append returns q with the numbers of the sets added at its end, and may reuse the memory of q. It does not keep that
// of the sets.
func (q Sequence) Append(sets ...Set) Sequence {
	for _, s := range sets {
		for _, r := range s {
			if last := len(q) - 1; last >= 0 && q[last].Span().To <= r.From {
				q[last] = q[last].Append(r)
			} else {
				q = append(q, Set{r})
			}
		}
	}
	return q
}

// Ranges returns a new slice with the ranges of q, in order.
func (q Sequence) Ranges() (ranges []Range) {
	for _, s := range q {
		ranges = append(ranges, s...)
	}
	return ranges
}

// Len returns how many numbers q holds.
func (q Sequence) Len() int {
	n := 0
	for _, s := range q {
		n += s.Len()
	}
	return n
}
