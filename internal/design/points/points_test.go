package points

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// A map of numbers is the reference implementation for both kinds of set.
func TestSetsAndBitsAgreeWithAMap(t *testing.T) {
	const limit = 500
	random := rand.New(rand.NewPCG(1, 1))
	marks, marked := NewBits(limit), map[int]bool{}
	for range 2000 {
		var ranges []Range
		members := map[int]bool{}
		for range random.IntN(5) {
			from := random.IntN(limit)
			r := Range{from, min(from+random.IntN(150), limit)}
			ranges = append(ranges, r)
			for i := r.From; i < r.To; i++ {
				members[i] = true
			}
		}
		text, _ := Join(ranges).MarshalText()
		var set Set
		want := slices.Sorted(maps.Keys(members))
		if err := set.UnmarshalText(text); err != nil || !slices.Equal(slices.Collect(set.All()), want) ||
			set.Len() != len(want) {
			t.Fatalf("%v, %v; want %v", set, err, want)
		}
		if random.IntN(2) == 0 {
			marks.UnmarkAll(set)
			maps.DeleteFunc(marked, func(i int, _ bool) bool { return members[i] })
		} else {
			newlyMarked := slices.Collect(marks.MarkAll(set).All())
			if !slices.Equal(newlyMarked, slices.DeleteFunc(want, func(i int) bool { return marked[i] })) {
				t.Fatalf("marking %v found %v unmarked", set, newlyMarked)
			}
			maps.Copy(marked, members)
		}
		if i := random.IntN(limit); marks.Count() != len(marked) || marks.Has(i) != marked[i] {
			t.Fatalf("%d marks, want %d", marks.Count(), len(marked))
		}
	}
}

func TestMalformedSetsAreRefused(t *testing.T) {
	for _, text := range []string{"!", "AQ", "gA", "AP//////////AQ"} {
		if new(Set).UnmarshalText([]byte(text)) == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
