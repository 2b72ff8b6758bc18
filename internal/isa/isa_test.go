package isa

import (
	"runtime"
	"slices"
	"testing"
)

func TestSelectionOnEachKindOfProcessor(t *testing.T) {
	newX86, oldX86, arm := []Set{AVX512, AVX2, Portable}, []Set{AVX2, Portable}, []Set{NEON, Portable}
	for _, c := range []struct {
		sets        []Set
		named, want Set
	}{
		{newX86, "", AVX512},
		{oldX86, "", AVX2},
		{arm, "", NEON},
		{[]Set{Portable}, "", Portable},
		{newX86, AVX2, AVX2},
		{arm, Portable, Portable},
	} {
		if got, err := selectFrom(c.sets, c.named); got != c.want || err != nil {
			t.Errorf("%q among %v: got %q (%v), want %q", c.named, c.sets, got, err, c.want)
		}
	}
}

func TestAnUnusableNameIsRefusedWithTheChoices(t *testing.T) {
	for named, want := range map[Set]string{
		"sse2": `DIELSWEEP_KERNEL="sse2" names no kernel`,
		"AVX2": `DIELSWEEP_KERNEL="AVX2" names no kernel`,
		AVX512: `DIELSWEEP_KERNEL="avx512" is not supported by this processor`,
		NEON:   `DIELSWEEP_KERNEL="neon" is not supported by this processor`,
	} {
		want += ": unset it, or choose from avx2, portable"
		if got, err := selectFrom([]Set{AVX2, Portable}, named); got != Portable || err == nil || err.Error() != want {
			t.Errorf("got %q and the error %v, want the portable set and %s", got, err, want)
		}
	}
}

func TestSelectedReadsTheEnvironment(t *testing.T) {
	sets := Supported()
	if sets[len(sets)-1] != Portable || slices.Contains(sets, NEON) != (runtime.GOARCH == "arm64") {
		t.Fatalf("this %s processor supports %v", runtime.GOARCH, sets)
	}
	t.Setenv(Variable, "")
	if got, err := Selected(); got != sets[0] || err != nil {
		t.Errorf("by default: got %q (%v), want the first of %v", got, err, sets)
	}
	for _, set := range sets {
		t.Setenv(Variable, string(set))
		if got, err := Selected(); got != set || err != nil {
			t.Errorf("got %q (%v), want %q", got, err, set)
		}
	}
}
