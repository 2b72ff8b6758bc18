package replicator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/isa"
)

// requireSameBits checks that every supported kernel gives exactly the result of the portable one.
func requireSameBits(t *testing.T, g *Game, o Options) {
	t.Helper()
	t.Setenv(isa.Variable, string(isa.Portable))
	want := run(t, g, o)
	for _, set := range isa.Supported() {
		if set != isa.Portable {
			t.Setenv(isa.Variable, string(set))
			if got := run(t, g, o); !identical(got, want) {
				t.Errorf("M = %d, %+v: %s differs from portable by %g",
					len(g.Growth), o, set, relativeError(got, want))
			}
		}
	}
}

func TestKernelsAgreeToTheBit(t *testing.T) {
	if len(isa.Supported()) == 1 || len(assemblyKernels) == 0 {
		t.Skip("only the portable kernel runs here")
	}
	t.Run("every shape of the last band", func(t *testing.T) {
		r := rand.New(rand.NewPCG(7, 8))
		trials, steps := 160, int64(400)
		if testing.Short() { // under emulation
			trials, steps = 40, 60
		}
		for trial := range trials {
			requireSameBits(t, randomGame(r, 2+trial%40), Options{
				Lambda: 0.05 + 0.9*r.Float64(), Floor: []float64{0, 1e-200, 1e-20, 1e-5}[r.IntN(4)],
				MaxSteps: steps, Mean: r.IntN(2) == 0, Random: r.IntN(2) == 0, Seed: r.Uint64(),
			})
		}
	})
	t.Run("bands that are deactivated and reactivated", func(t *testing.T) {
		o := Options{Lambda: 0.5, Floor: negligibleFloor, MaxSteps: 12_000, Mean: true}
		requireSameBits(t, habitatGame(17, 0.5), o)
	})
	if testing.Short() {
		return
	}
	t.Run("many layers", func(t *testing.T) {
		requireSameBits(t, habitatGame(301, 0.2), publishedOptions(40, true))
		requireSameBits(t, habitatGame(1000, 0.2), publishedOptions(4, true))
	})
	t.Run("long chaotic run", func(t *testing.T) {
		g, o := habitatGame(30, 0.1995), publishedOptions(200_000, true)
		requireSameBits(t, g, o)

		// Check that the run is long enough for a single different rounding to change its result.
		want := run(t, g, o)
		o.Lambda = math.Nextafter(o.Lambda, 1)
		if err := relativeError(run(t, g, o), want); !(err > 1e-3) {
			t.Errorf("one bit of lambda changed the result by only %g", err)
		}
	})
}

// The rule that selects an instruction set is tested in package isa.
func TestRunUsesTheSelectedKernel(t *testing.T) {
	for _, set := range isa.Supported() {
		t.Setenv(isa.Variable, string(set))
		var w Workspace
		if _, err := w.Run(t.Context(), habitatGame(2, 0.2), publishedOptions(1, false)); err != nil {
			t.Fatal(err)
		}
		want := &portable
		if set != isa.Portable && len(assemblyKernels) > 0 {
			want = assemblyKernels[set]
		}
		if w.state.kernel != want {
			t.Errorf("did not run on the kernel for %s", set)
		}
	}

	t.Setenv(isa.Variable, "sse2")
	_, err := new(Workspace).Run(t.Context(), habitatGame(2, 0.2), publishedOptions(1, false))
	const want = `DIELSWEEP_KERNEL="sse2" names no kernel`
	if err == nil || !strings.Contains(err.Error(), want) || !strings.HasSuffix(err.Error(), "portable") {
		t.Errorf("error = %v, want one with %q and the usable kernels", err, want)
	}
}

// BenchmarkStep times a step with all bands active. It is timed without integrals, with those of the profiles, and
// with those of the matrices too.
func BenchmarkStep(b *testing.B) {
	for _, set := range isa.Supported() {
		for _, layers := range []int{2, 8, 30, 100, 300, 1000} {
			for _, estimate := range []string{"last", "mean", "strategies"} {
				b.Run(fmt.Sprintf("kernel=%s/M=%d/estimate=%s", set, layers, estimate), func(b *testing.B) {
					b.Setenv(isa.Variable, string(set))
					var s state
					s.reset(mustSelectKernel(b), habitatGame(layers, 3), publishedOptions(1, false))
					b.ReportAllocs()
					s.restartMean(integrals{profiles: estimate != "last", matrices: estimate == "strategies"})
					for b.Loop() {
						s.step()
					}
				})
			}
		}
	}
}

// BenchmarkDefaultRun times a run with the default options, which includes the checks and the inactive bands.
func BenchmarkDefaultRun(b *testing.B) {
	for _, set := range isa.Supported() {
		b.Run("kernel="+string(set), func(b *testing.B) {
			b.Setenv(isa.Variable, string(set))
			g, o := habitatGame(30, 0.1995), publishedOptions(2_000_000, true)
			o.Tolerance, o.ProfilesOnly = 1e-4, true
			var w Workspace
			var steps int64
			for b.Loop() {
				e, err := w.Run(b.Context(), g, o)
				if err != nil {
					b.Fatal(err)
				}
				steps += e.Steps
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(steps), "ns/step")
		})
	}
}
