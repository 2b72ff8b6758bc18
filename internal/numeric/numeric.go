// Package numeric has the small helpers that the solvers and the analyses share. It has one file.
package numeric

import (
	"math"
	"slices"
)

// Resized returns a list of length n, which reuses the memory of list if that is large enough. Its values are arbitrary.
func Resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// IsNotFinite is the negation of [IsFinite], for use as a predicate.
func IsNotFinite(v float64) bool { return !IsFinite(v) }
