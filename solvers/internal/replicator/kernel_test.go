package replicator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// requireSameBits holds every other kernel to the portable one.
func requireSameBits(t *testing.T, g *Game, o Options) {
	t.Helper()
	t.Setenv(kernelVariable, portable.name)
	want := run(t, g, o)
	for _, k := range kernels {
		if k.supported && k != &portable {
			t.Setenv(kernelVariable, k.name)
			if got := run(t, g, o); !identical(got, want) {
				t.Errorf("M = %d, %+v: %s differs from portable by %g", len(g.Growth), o, k.name, relativeError(got, want))
			}
		}
	}
}

func TestKernelsAgreeToTheBit(t *testing.T) {
	if !avx2.supported && !neon.supported {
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
	t.Run("bands that sleep and wake", func(t *testing.T) {
		requireSameBits(t, habitat(17, 0.5), Options{Lambda: 0.5, Floor: negligibleFloor, MaxSteps: 12_000, Mean: true})
	})
	if testing.Short() {
		return
	}
	t.Run("many layers", func(t *testing.T) {
		requireSameBits(t, habitat(301, 0.2), published(40, true))
		requireSameBits(t, habitat(1000, 0.2), published(4, true))
	})
	t.Run("long chaotic run", func(t *testing.T) {
		g, o := habitat(30, 0.1995), published(200_000, true)
		requireSameBits(t, g, o)

		// The run is long enough to show a single wrong rounding.
		want := run(t, g, o)
		o.Lambda = math.Nextafter(o.Lambda, 1)
		if err := relativeError(run(t, g, o), want); !(err > 1e-3) {
			t.Errorf("one bit of lambda changed the result by only %g", err)
		}
	})
}

func TestChoosingAKernel(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		var w Workspace
		if _, err := w.Run(t.Context(), habitat(2, 0.2), published(1, false)); err != nil {
			t.Fatal(err)
		}
		if !strings.HasSuffix(t.Name(), "/"+w.state.kernel.name) {
			t.Errorf("ran on %s", w.state.kernel.name)
		}
	})

	refused := func(name, want string) {
		t.Helper()
		t.Setenv(kernelVariable, name)
		_, err := new(Workspace).Run(t.Context(), habitat(2, 0.2), published(1, false))
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasSuffix(err.Error(), "portable") {
			t.Errorf("error = %v, want one with %q and the usable kernels", err, want)
		}
	}
	refused("sse2", `DIELSWEEP_KERNEL="sse2" names no kernel`)

	// Take instruction sets away, as older processors would.
	for _, k := range kernels {
		t.Setenv(kernelVariable, "")
		if got, err := chooseKernel(); k.supported && (err != nil || got != k) {
			t.Errorf("did not choose %s, the fastest left (error %v)", k.name, err)
		}
		if k != &portable {
			supported := k.supported
			t.Cleanup(func() { k.supported = supported })
			k.supported = false
			refused(k.name, "is not supported by this processor")
		}
	}
}

// BenchmarkStep times a step with no band dormant, adding to no mean, to that of the profiles, or to that of the strategies too.
func BenchmarkStep(b *testing.B) {
	for _, k := range kernels {
		for _, layers := range []int{2, 8, 30, 100, 300, 1000} {
			for _, estimate := range []string{"last", "mean", "strategies"} {
				b.Run(fmt.Sprintf("kernel=%s/M=%d/estimate=%s", k.name, layers, estimate), func(b *testing.B) {
					if !k.supported {
						b.Skip("not supported by this processor")
					}
					var s state
					s.reset(k, habitat(layers, 3), published(1, false))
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

// BenchmarkDefaultRun times a run with the default options, checks and dormancy included.
func BenchmarkDefaultRun(b *testing.B) {
	for _, k := range kernels {
		b.Run("kernel="+k.name, func(b *testing.B) {
			if !k.supported {
				b.Skip("not supported by this processor")
			}
			b.Setenv(kernelVariable, k.name)
			g, o := habitat(30, 0.1995), published(2_000_000, true)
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
