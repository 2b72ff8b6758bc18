package homotopy

import (
	"context"
	"fmt"
	"math"

	"github.com/dielsweep/dielsweep/internal/game/equations"
)

var T = struct {
	NegV, Scale, Mu0, Kappa, KappaC, MaxT, Exact, MaxSteps, Debug, MinT, Raise, Jam float64
}{NegV: 1, Mu0: 2, Kappa: 4, KappaC: 10, MaxT: 0.9, Exact: 1e-6, MaxSteps: 300}

type Solver struct {
	problem
	newton
	mu               float64
	barrier, falling []float64
	trial, best      equations.State
	earlier          [2][]float64
	Steps            int
}

func (s *Solver) Reset(c *equations.Column) {
	s.problem.reset(c)
	s.newton.resize(&s.problem)
	s.barrier, s.falling = resized(s.barrier, len(s.species)), resized(s.falling, len(s.species))
	s.trial.Resize(c)
	s.Steps = 0
}

func StartShares(s []float64, tilt float64)                        {}
func (s *Solver) VisitTies(context.Context, func(equations.State)) {}
func (s *Solver) Solve(ctx context.Context, tilt, tolerance float64) (equations.State, error) {
	n := s.Steps
	g, err := s.run(ctx, tilt, tolerance/1000, &s.best)
	Log = append(Log, [3]float64{tilt, g, float64(s.Steps - n)})
	return s.best, err
}

var Log [][3]float64

func (s *Solver) run(ctx context.Context, tilt, target float64, best *equations.State) (float64, error) {
	best.Resize(s.column)
	if !s.start(tilt) {
		return 0, s.column.RateError()
	}
	s.mu = T.Mu0
	for a := range s.species {
		s.barrier[a], s.falling[a] = s.mu*s.scale[a], 1
	}
	for v := range s.x {
		s.z[v] = s.barrier[s.owner[v]] * s.inverseStart[v]
		if flow := v - s.layers*s.local; flow >= 0 {
			s.z[v] += s.species[s.owner[v]].StepCost
			s.x[v] = s.barrier[s.owner[v]] / s.z[v]
		}
	}
	s.writeState(*best)
	bestGap := s.column.Assess(*best)
	for step := range int(T.MaxSteps) {
		if !s.evaluate() {
			return bestGap, s.column.RateError()
		}
		s.Steps++
		alpha, t := s.step(s.mu < T.Exact)
		if T.Debug > 0 {
			fmt.Printf("%d mu %.3g alpha %.3g t %.3g neg %v V %.5g gap %.3g\n", step, s.mu, alpha, t, s.negative, s.fitness, bestGap)
		}
		if alpha != alpha {
			break
		}
		near := true
		for a := range s.species {
			size := 1.0
			if s.species[a].Kind == equations.Steady {
				size = s.total(a)
			}
			bound := s.barrier[a]
			if a < s.movers {
				bound *= 4 * float64(s.layers)
			}
			near = near && bound < 1e3*target
			s.falling[a] = 1
			if bound < target*size/10 {
				s.falling[a] = 0
			}
		}
		if !near {
			continue
		}
		s.writeState(s.trial)
		gap := s.column.Assess(s.trial)
		if gap < bestGap {
			bestGap = gap
			best.CopyFrom(s.trial)
		}
		removed := false
		for i, at := range s.position {
			if at >= 0 && s.species[at].Kind == equations.Steady && s.trial[i].Size < 1e-4 && s.trial[i].Gap > target {
				s.trial[i].Size, removed = 0, true
			}
		}
		if removed {
			if gap := s.column.Assess(s.trial); gap < bestGap {
				bestGap = gap
				best.CopyFrom(s.trial)
			}
		}
		if bestGap <= target {
			break
		}
	}
	return bestGap, ctx.Err()
}

func (s *Solver) step(exact bool) (alpha, t float64) {
	centring, descent := &s.directions[0], &s.directions[1]
	for v, x := range s.x {
		owner := s.owner[v]
		push := s.barrier[owner] * (1/x - s.inverseStart[v])
		centring.x[v], descent.x[v] = s.payoff[v]+push, -push*s.falling[owner]
	}
	s.solve(&s.problem, exact)
	alpha, t = 1, T.MaxT
	if exact {
		t = 0.99
	}
	least := 0.0
	for v, x := range s.x {
		owner := s.owner[v]
		target := s.barrier[owner] / (x * s.z[v])
		xc, xp := centring.x[v]/x, descent.x[v]/x
		zc, zp := target-1-xc, -target*s.falling[owner]-xp
		least = min(least, xc, zc)
		// 1 + c + t p >= (1-t)/kappa
		if room, use := 1+xc-1/T.Kappa, -xp-1/T.Kappa; use*t > room {
			t = max(0, room/use)
			if room < 0 {
				t = 0
			}
		}
		if room, use := 1+zc-1/T.Kappa, -zp-1/T.Kappa; use*t > room {
			t = max(0, room/use)
			if room < 0 {
				t = 0
			}
		}
	}
	if math.IsNaN(least) {
		return least, 0
	}
	if least < 1/T.Kappa-1 {
		t = 0
	}
	if t < T.MinT {
		t = T.MinT
		if least < -T.Jam && T.Jam > 0 {
			t = -T.Raise
		}
	}
	least = 0
	for v, x := range s.x {
		owner := s.owner[v]
		target := s.barrier[owner] * (1 - t*s.falling[owner]) / (x * s.z[v])
		xc := (centring.x[v] + t*descent.x[v]) / x
		zc := target - 1 - xc
		centring.x[v], descent.x[v] = xc, zc
		least = min(least, xc, zc)
	}
	if limit := (1-max(t, 0))/T.KappaC - 1; least < limit {
		alpha = limit / least
	}
	for v := range s.x {
		s.x[v] *= 1 + alpha*centring.x[v]
		s.z[v] *= 1 + alpha*descent.x[v]
	}
	for i := range s.potential {
		s.potential[i] += alpha * (centring.potential[i] + t*descent.potential[i])
	}
	for i := range s.fitness {
		s.fitness[i] += alpha * (centring.fitness[i] + t*descent.fitness[i])
	}
	for a := range s.barrier {
		s.barrier[a] *= 1 - alpha*t*s.falling[a]
	}
	s.mu *= 1 - alpha*t
	return alpha, t
}
