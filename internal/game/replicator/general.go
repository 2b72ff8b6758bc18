package replicator

import (
	"context"
	"fmt"

	"github.com/dielsweep/dielsweep/internal/game/nash"
)

// GeneralGame is a layered game with any species, whose payoffs the caller computes. The passes over the frequencies
// use the same kernels as for a [Game], and the O(M) part of a step is in Go.
type GeneralGame struct {
	// Start holds the share of each species in each of the M layers. Night and day layers start independent.
	Start []float64
	// StepCosts holds each species' cost of migrating by one layer. There must be at least one species.
	StepCosts []float64
	// Payoffs sets each species' payoffs: M for the night, and then M for the day. The Travel in state is that of one
	// step earlier, since a pass yields it for nothing, while the present one would take a pass of its own.
	Payoffs func(state []nash.Distribution, payoffs [][]float64) error
	// Gap returns the Nash gap of a state.
	Gap func(state []nash.Distribution) float64
}

// GeneralEstimate is the [Estimate] of a [GeneralGame], with one entry for each species.
type GeneralEstimate struct {
	State    []nash.Distribution
	Matrices [][]float64 // nil with [Options.ProfilesOnly]
	Steps    int64
}

// leastShare is the smallest share that [GeneralGame.Payoffs] is given. It changes no sum, and keeps a product of
// shares from being subnormal, and a quotient of two from being undefined.
const leastShare = 1e-60

// generalRun is a run of a [GeneralGame] in progress.
type generalRun struct {
	state
	game              *GeneralGame
	present, estimate []nash.Distribution
	payoffs           [][]float64
	matrix            []float64
}

// RunGeneral is [Workspace.Run] for a game with any species. It ignores the options of a random start and of a trace.
// An error of g.Payoffs is returned as it is.
func RunGeneral(ctx context.Context, g *GeneralGame, o Options) (GeneralEstimate, error) {
	k, err := selectedKernel()
	if err == nil {
		err = o.validate()
	}
	if err != nil {
		return GeneralEstimate{}, fmt.Errorf("replicator: %w", err)
	}
	r := newGeneralRun(k, g, o)
	for {
		from, to := o.nextWindow(r.steps)
		if err := r.advance(ctx, from-r.steps, r.takeSteps); err != nil {
			return GeneralEstimate{}, err
		}
		if o.Mean {
			r.restartMean(r.integralsFor(r.lambda/r.timeStep, o))
			if err := r.advance(ctx, to-r.steps, r.takeSteps); err != nil {
				return GeneralEstimate{}, err
			}
		}
		r.summarise(r.estimate, o.Mean)
		if to == o.MaxSteps || g.Gap(r.estimate) <= o.Tolerance {
			return r.finish(o), nil
		}
	}
}

func newGeneralRun(k *kernel, g *GeneralGame, o Options) *generalRun {
	n, layers := len(g.StepCosts), len(g.Start)
	r := &generalRun{
		game: g, present: make([]nash.Distribution, n), estimate: make([]nash.Distribution, n),
		matrix: make([]float64, layers*layers),
	}
	species := make([]*population, n)
	for s := range species {
		species[s], r.payoffs = new(population), append(r.payoffs, make([]float64, 2*layers))
		r.present[s].Resize(layers)
		r.estimate[s].Resize(layers)
	}
	r.allocate(k, layers, o, species...)
	for s, p := range species {
		p.migrationCost = g.StepCosts[s]
		r.setFrequencies(p, func(night, day int) float64 { return g.Start[night] * g.Start[day] })
		p.last.terms = split{} // those of the padding must stay 0
	}
	r.summarise(r.present, false)
	return r
}

// summarise writes the mean or the present profiles to dst.
func (r *generalRun) summarise(dst []nash.Distribution, mean bool) {
	for s, p := range r.species {
		if mean && r.integrating.profiles {
			r.meanProfiles(p, &dst[s])
		} else {
			r.copyFrequencies(p, mean, r.matrix)
			dst[s].FromStrategyMatrix(r.matrix)
		}
	}
}

func (r *generalRun) finish(o Options) GeneralEstimate {
	e := GeneralEstimate{State: r.estimate, Steps: r.steps}
	if !o.ProfilesOnly {
		for s, p := range r.species {
			e.Matrices = append(e.Matrices, make([]float64, len(r.matrix)))
			r.copyFrequencies(p, o.Mean, e.Matrices[s])
		}
	}
	return e
}

func (r *generalRun) takeSteps(steps int64) error {
	for range steps {
		if err := r.prepare(); err != nil {
			return err
		}
		for s, p := range r.species {
			meanFitness := r.reproduce(p) / (frequencyScale * r.timeStep)
			if d := &r.present[s]; p.migrationCost > 0 {
				d.Travel = min(max((d.Mean(r.payoffs[s])-meanFitness)/p.migrationCost, 0), float64(r.layers-1))
			}
		}
	}
	return nil
}

// prepare does what [kernel.prepare] does for a [Game].
func (r *generalRun) prepare() error {
	for s, p := range r.species {
		d, inverse := &r.present[s], 1/p.total
		for i := range r.layers {
			b := &p.bands[i/lanes]
			d.Night[i], d.Day[i] = larger(b.night[i%lanes]*inverse, leastShare), larger(b.day[i%lanes]*inverse, leastShare)
		}
	}
	if err := r.game.Payoffs(r.present, r.payoffs); err != nil {
		return err
	}
	maxFitness := minFitness
	for s, p := range r.species {
		for i := range r.layers {
			p.bands[i/lanes].terms.set(i%lanes, r.payoffs[s][i], r.payoffs[s][r.layers+i], float64(p.migrationCost*float64(i)))
		}
		maxFitness = max(maxFitness, p.bestFitness(), -p.worstFitness())
	}
	r.timeStep = r.lambda / maxFitness
	for _, p := range r.species {
		rescale := frequencyScale / p.total
		if r.integrating.profiles {
			p.integrateProfiles(r.timeStep * rescale)
		}
		p.setFactors(r.timeStep, rescale, r.storedFloor(p))
	}
	return nil
}
