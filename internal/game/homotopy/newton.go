package homotopy

import "github.com/dielsweep/dielsweep/internal/game/equations"

// direction is a solution of the Newton system.
type direction struct {
	x         []float64 // on entry to [newton.solve], the right-hand side of each variable's equation
	potential []float64
	fitness   []float64
}

func (d *direction) resize(p *problem) {
	d.x, d.potential, d.fitness = resized(d.x, len(p.x)), resized(d.potential, len(p.potential)), resized(d.fitness, p.movers)
}

type newton struct {
	directions [2]direction

	response, eliminated, inverse, sides   []float64
	conductance                            []float64
	carried, scratch, border, sums, vector []float64
	pivots                                 []int
	negative                               bool
}

func (s *newton) resize(p *problem) {
	k, m, n := p.movers, p.layers, p.local
	for i := range s.directions {
		s.directions[i].resize(p)
	}
	s.response = resized(s.response, m*n*n)
	s.eliminated = resized(s.eliminated, m*k*k)
	s.inverse = resized(s.inverse, m*k*k)
	s.sides = resized(s.sides, m*k*(k+2))
	s.conductance = resized(s.conductance, m*k)
	s.carried, s.scratch, s.border = resized(s.carried, k*k), resized(s.scratch, 2*k*(k+2)+k*k), resized(s.border, k*k)
	s.sums, s.vector = resized(s.sums, k*(k+2)), resized(s.vector, 3*n)
	s.pivots = resized(s.pivots, n)
}

// assemble writes each layer's block.
func (s *newton) assemble(p *problem, exact bool) {
	k, m, n := p.movers, p.layers, p.local
	clear(s.response)
	for _, slope := range p.column.Slopes {
		of, by := p.position[slope.Of], p.position[slope.By]
		if of < 0 || by < 0 {
			continue
		}
		lossFactor, weight := p.lossFactor(of), p.column.Species[slope.Of].Weight
		if !exact && lossFactor < 0 && T.NegV == 1 {
			lossFactor = 0
		}
		for phase := range 2 {
			at := p.entry(p.variable(of, phase), p.variable(by, phase))
			gain, loss, weight := slope.Gain[phase*m:][:m], slope.Loss[phase*m:][:m], weight[phase*m:][:m]
			for i := range gain {
				v := weight[i] * (lossFactor*loss[i] - gain[i])
				if v-v == 0 && (exact || of != by || v > 0) {
					s.response[i*p.blockSize+at] += v
				}
			}
		}
	}
	for j := range n {
		at := p.entry(j, j)
		for i := range m {
			s.response[i*p.blockSize+at] += p.z[i*n+j] / p.x[i*n+j]
		}
	}
	for i := range m {
		block := s.response[i*p.blockSize:][:p.blockSize]
		if n > 2*k {
			s.negative = s.negative != invert(block, n, s.pivots)
		} else {
			s.negative = s.negative != (invert(block[:k*k], k, s.pivots) != invert(block[k*k:], k, s.pivots))
		}
	}
}

// respond multiplies a layer's response by v.
func (s *newton) respond(p *problem, layer int, dst, v []float64) {
	k, n := p.movers, p.local
	block := s.response[layer*p.blockSize:][:p.blockSize]
	if n > 2*k {
		for i := range dst[:n] {
			dst[i] = dot(block[i*n:][:n], v)
		}
		return
	}
	for i := range k {
		dst[i], dst[k+i] = dot(block[i*k:][:k], v), dot(block[(k+i)*k:][:k], v[k:])
	}
}

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// solve solves for both directions. infeasible says whether the first also restores the conservation laws.
func (s *newton) solve(p *problem, exact bool) {
	k, m, n := p.movers, p.layers, p.local
	w, kk, flows := k+2, k*k, m*n
	s.negative = false
	s.assemble(p, exact)
	first, second := s.directions[0].x, s.directions[1].x
	clear(s.sums)
	clear(s.carried)
	clear(s.sides)
	g0, g1 := s.vector[:n], s.vector[n:2*n]
	for i := range m {
		block, sides := s.response[i*p.blockSize:][:p.blockSize], s.sides[i*k*w:][:k*w]
		h, inverse, t := s.eliminated[i*kk:][:kk], s.inverse[i*kk:][:kk], s.conductance[i*k:][:k]
		s.respond(p, i, g0, first[i*n:][:n])
		s.respond(p, i, g1, second[i*n:][:n])
		for b := range k {
			cn, cd := p.fitnessSlope(b, i), p.fitnessSlope(b, m+i)
			for a := range k {
				var nn, nd, dn, dd float64
				if n > 2*k {
					nn, nd, dn, dd = block[a*n+b], block[a*n+k+b], block[(k+a)*n+b], block[(k+a)*n+k+b]
				} else {
					nn, dd = block[a*k+b], block[kk+a*k+b]
				}
				h[a*k+b] = nn - nd
				s.carried[a*k+b] += (nn - nd) - (dn - dd)
				night := nn*cn + nd*cd
				sides[a*w+2+b] += dn*cn + dd*cd - night
				s.sums[a*w+2+b] += night
			}
		}
		copy(inverse, s.carried)
		for a := range k {
			x := p.x[i*n:]
			sides[a*w] += g0[k+a] - g0[a] + x[k+a] - x[a]
			sides[a*w+1] += g1[k+a] - g1[a]
			s.sums[a*w] += g0[a] + x[a]
			s.sums[a*w+1] += g1[a]
			t[a] = 0
			if i < m-1 {
				down := flows + 2*(i*k+a)
				up := down + 1
				td, tu := p.x[down]/p.z[down], p.x[up]/p.z[up]
				t[a] = td + tu
				q0, q1 := p.x[down]-p.x[up]+td*first[down]-tu*first[up], td*second[down]-tu*second[up]
				next := s.sides[(i+1)*k*w+a*w:]
				sides[a*w] += q0
				sides[a*w+1] += q1
				next[0], next[1] = -q0, -q1
				inverse[a*k+a] += t[a]
			}
		}
		s.negative = s.negative != invert(inverse, k, s.pivots)
		solved := s.scratch[:k*w]
		clear(solved)
		addProduct(solved, inverse, sides, k, w)
		copy(sides, solved)
		if i == m-1 {
			break
		}
		passed, next := s.scratch[k*w:][:kk], s.sides[(i+1)*k*w:][:k*w]
		clear(passed)
		addProduct(passed, inverse, s.carried, k, k)
		for a, ta := range t {
			for b := range k {
				s.carried[a*k+b] = ta * passed[a*k+b]
				inverse[b*k+a] *= ta
			}
			for l := range w {
				next[a*w+l] += ta * solved[a*w+l]
			}
		}
	}
	for i := m - 1; i >= 0; i-- {
		sides := s.sides[i*k*w:][:k*w]
		if i < m-1 {
			addProduct(sides, s.inverse[i*kk:][:kk], s.sides[(i+1)*k*w:][:k*w], k, w)
		}
		addProduct(s.sums, s.eliminated[i*kk:][:kk], sides, k, w)
	}
	for a := range k {
		copy(s.border[a*k:][:k], s.sums[a*w+2:])
		s.sums[a*w]--
		if p.species[a].Kind == equations.Steady {
			clear(s.border[a*k:][:k])
			s.border[a*k+a], s.sums[a*w], s.sums[a*w+1] = 1, 0, 0
		}
	}
	s.negative = s.negative != invert(s.border, k, s.pivots)
	for l := range s.directions {
		d := &s.directions[l]
		for a := range k {
			d.fitness[a] = 0
			for b := range k {
				d.fitness[a] -= s.border[a*k+b] * s.sums[b*w+l]
			}
		}
		for i := range m * k {
			row := s.sides[i*w:][:w]
			d.potential[i] = row[l] + dot(row[2:], d.fitness)
		}
		for i := range m {
			v, x := s.vector[:n], d.x[i*n:][:n]
			copy(v, x)
			for a, potential := range d.potential[i*k:][:k] {
				v[a] += potential + p.fitnessSlope(a, i)*d.fitness[a]
				v[k+a] += p.fitnessSlope(a, m+i)*d.fitness[a] - potential
			}
			s.respond(p, i, x, v)
		}
		for j := range (m - 1) * k {
			down, rise := flows+2*j, d.potential[j+k]-d.potential[j]
			d.x[down] = p.x[down] / p.z[down] * (d.x[down] + rise)
			d.x[down+1] = p.x[down+1] / p.z[down+1] * (d.x[down+1] - rise)
		}
	}
}
