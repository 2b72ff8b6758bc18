package input

import (
	"fmt"
	"testing"
)

// FuzzNumber checks that the fast path for simple numbers agrees with the regular expressions. A leading space makes
// a number take the slow path.
func FuzzNumber(f *testing.F) {
	for _, text := range []string{"0", "-0", "010", "-010", "00.5", "1e-5", "1e999", "1.000.000", "+.5", "5.", "--1", "1e", "-", "1-1"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if quick, plain := fmt.Sprint(Number(text)), fmt.Sprint(Number(" "+text)); quick != plain || IsMissing(text) != IsMissing(" "+text) {
			t.Errorf("%q is %s, but with a space %s", text, quick, plain)
		}
	})
}
