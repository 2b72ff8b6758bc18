package homotopy

import (
	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/numeric"
)

// direction is a change of the unknowns of a [problem].
type direction struct{ x, potential, fitness []float64 }

// newton solves the Newton system of a problem for two right-hand sides at once. With r the right-hand side of the
// variables' equations, the unknowns are eliminated in this order:
//
//  1. A layer's amounts change by G (r + B δπ + C δV). The response G is the inverse of diag(z/x) − ∂A/∂x, and B is +1
//     at night and −1 by day. The net flow across a boundary changes by T (δπ_(i+1) − δπ_i) and a constant, where T is
//     the boundary's conductance.
//  2. Conservation is then block-tridiagonal in δπ, with the diagonal blocks E = BᵀGB plus the conductances. It is solved
//     by the Thomas algorithm, for the two right-hand sides and for a unit change of each V.
//  3. Σx = 1 gives δV.
//
// With k movers, a block is k × k, and a matrix of right-hand sides is k × (2 + k).
type newton struct {
	*problem
	// directions holds the solutions. Before a solve, their x hold r. The first also restores conservation and Σx = 1.
	directions [2]direction

	// These have one entry for each layer.
	response  []float64 // G; see [newton.entry]
	byFitness []float64 // C, the derivatives of the movers' payoffs by their V: k at night and k by day
	toNight   []float64 // the block of GB that gives the change of the amounts at night
	fromBelow []float64 // the block by which δπ of the next layer changes that of this one
	sides     []float64 // the right-hand sides of conservation, which become its solutions

	carried []float64 // the block that the layers above add to E
	sums    []float64 // the change of Σx for each right-hand side
	scratch []float64
	pivots  []int

	responseSize int
	reversed     bool // the determinant has the other sign than at the start of the path
}

func (s *newton) reset(p *problem) {
	k, m, n := p.movers, p.layers, p.local
	s.problem, s.responseSize = p, n*n
	if !s.hasResources() {
		s.responseSize = 2 * k * k
	}
	for i := range s.directions {
		d := &s.directions[i]
		d.x, d.potential, d.fitness = numeric.Resized(d.x, len(p.x)), numeric.Resized(d.potential, m*k), numeric.Resized(d.fitness, k)
	}
	s.response, s.byFitness = numeric.Resized(s.response, m*s.responseSize), numeric.Resized(s.byFitness, m*2*k)
	s.toNight, s.fromBelow, s.sides = numeric.Resized(s.toNight, m*k*k), numeric.Resized(s.fromBelow, m*k*k), numeric.Resized(s.sides, m*k*(2+k))
	s.carried, s.sums = numeric.Resized(s.carried, k*k), numeric.Resized(s.sums, k*(2+k))
	s.scratch, s.pivots = numeric.Resized(s.scratch, 2*n+2*k*(2+k)), numeric.Resized(s.pivots, n)
}

func (s *newton) hasResources() bool { return s.local > 2*s.movers }

// entry returns the position of an element in a layer's response. Only resources link the night to the day. Without
// them the response has two blocks on its diagonal, and only those are stored.
func (s *newton) entry(row, column int) int {
	if s.hasResources() {
		return row*s.local + column
	}
	return row*s.movers + column%s.movers
}

// solve turns the directions' right-hand sides into solutions. The problem must have been evaluated. Unless exact is
// set, the gain from own crowding is left out. damping is added to the slacks, as a multiple of those at an even start.
func (s *newton) solve(exact bool, damping float64) {
	s.reversed = false
	s.assemble(exact, damping)
	clear(s.sums)
	clear(s.carried)
	clear(s.sides)
	for i := range s.layers {
		s.invertResponse(i)
		s.eliminateAmounts(i)
		s.eliminatePotential(i)
	}
	s.substitutePotentials()
	s.solveFitness()
	for side := range s.directions {
		s.substituteVariables(side)
	}
}

// assemble sets each layer's response to its inverse, and sets byFitness.
func (s *newton) assemble(exact bool, damping float64) {
	k, m, n, size := s.movers, s.layers, s.local, s.responseSize
	clear(s.response)
	for _, slope := range s.column.Slopes {
		of, by := s.position[slope.Of], s.position[slope.By]
		if of == absent || by == absent {
			continue
		}
		factor, keepGains := s.lossFactor(of), exact || of != by
		for phase := range 2 {
			response := s.response[s.entry(s.variable(of, phase), s.variable(by, phase)):]
			gain, loss, weight := slope.Gain[phase*m:][:m], slope.Loss[phase*m:][:m], s.species[of].Weight[phase*m:][:m]
			for i := range gain {
				// A slope may be undefined where its rate is not, as is that of a square root at 0. It then counts as 0.
				if v := weight[i] * (factor*loss[i] - gain[i]); numeric.IsFinite(v) && (keepGains || v > 0) {
					response[i*size] += v
				}
			}
		}
	}
	for j := range n {
		response, owner := s.response[s.entry(j, j):], int(s.owner[j])
		added := damping * s.barrier[owner] * s.evenInverse(owner)
		for i := range m {
			response[i*size] += (s.z[i*n+j] + added) / s.x[i*n+j]
		}
	}
	for a, species := range s.species[:k] {
		factors, sign := species.Weight, -1.0
		switch species.Kind {
		case equations.Ratio:
			factors = species.Loss
		case equations.Steady:
			sign = 0
		}
		for i := range m {
			s.byFitness[2*i*k+a], s.byFitness[(2*i+1)*k+a] = sign*factors[i], sign*factors[m+i]
		}
	}
}

// invert inverts a matrix, which is one factor of the determinant.
func (s *newton) invert(matrix []float64, n int) {
	s.reversed = s.reversed != invert(matrix, n, s.pivots)
}

func (s *newton) invertResponse(layer int) {
	response, k := s.response[layer*s.responseSize:][:s.responseSize], s.movers
	if s.hasResources() {
		s.invert(response, s.local)
		return
	}
	s.invert(response[:k*k], k)
	s.invert(response[k*k:], k)
}

// respond sets dst to a layer's response times v.
func (s *newton) respond(layer int, dst, v []float64) {
	response, k := s.response[layer*s.responseSize:][:s.responseSize], s.movers
	if s.hasResources() {
		multiplyVector(dst[:s.local], response, v)
		return
	}
	multiplyVector(dst[:k], response, v)
	multiplyVector(dst[k:2*k], response[k*k:], v[k:])
}

// eliminateAmounts adds the effect of a layer's amounts to its right-hand sides, to carried and to the sums.
func (s *newton) eliminateAmounts(layer int) {
	k, n, width := s.movers, s.local, 2+s.movers
	response, c := s.response[layer*s.responseSize:][:s.responseSize], s.byFitness[layer*2*k:][:2*k]
	x, first, second := s.x[layer*n:][:n], s.scratch[:n], s.scratch[n:2*n]
	s.respond(layer, first, s.directions[0].x[layer*n:])
	s.respond(layer, second, s.directions[1].x[layer*n:])
	for a := range k {
		sides, sums := s.sides[(layer*k+a)*width:][:width], s.sums[a*width:][:width]
		toNight, carried := s.toNight[(layer*k+a)*k:][:k], s.carried[a*k:][:k]
		sides[0] += (first[k+a] + x[k+a]) - (first[a] + x[a])
		sides[1] += second[k+a] - second[a]
		sums[0] += first[a] + x[a]
		sums[1] += second[a]
		if s.hasResources() {
			night, day := response[a*n:][:n], response[(k+a)*n:][:n]
			for b := range k {
				toNight[b] = night[b] - night[k+b]
				carried[b] += toNight[b] - (day[b] - day[k+b])
				atNight := night[b]*c[b] + night[k+b]*c[k+b]
				sides[2+b] += day[b]*c[b] + day[k+b]*c[k+b] - atNight
				sums[2+b] += atNight
			}
			continue
		}
		night, day := response[a*k:][:k], response[(k+a)*k:][:k]
		for b := range k {
			toNight[b] = night[b]
			carried[b] += night[b] + day[b]
			sides[2+b] += day[b]*c[k+b] - night[b]*c[b]
			sums[2+b] += night[b] * c[b]
		}
	}
}

// eliminatePotential is the forward step of the Thomas algorithm. With P = (E + T)⁻¹, it passes T P E on to the next
// layer. That equals T − T P T, but subtracts nothing, and so keeps its digits where T is huge.
func (s *newton) eliminatePotential(layer int) {
	k, width := s.movers, 2+s.movers
	inverse, sides := s.fromBelow[layer*k*k:][:k*k], s.sides[layer*k*width:]
	solved, passed, conductance := s.scratch[:k*width], s.scratch[k*width:][:k*k], s.scratch[k*width+k*k:][:k]
	first, second, isLast := s.directions[0].x, s.directions[1].x, layer == s.layers-1
	copy(inverse, s.carried)
	for a := 0; a < k && !isLast; a++ {
		down := s.firstFlow() + 2*(layer*k+a)
		up := down + 1
		ofDown, ofUp := s.x[down]/s.z[down], s.x[up]/s.z[up]
		conductance[a] = ofDown + ofUp
		inverse[a*k+a] += conductance[a]
		flow := [...]float64{s.x[down] - s.x[up] + ofDown*first[down] - ofUp*first[up], ofDown*second[down] - ofUp*second[up]}
		for side, q := range flow {
			sides[a*width+side] += q
			sides[(k+a)*width+side] = -q
		}
	}
	s.invert(inverse, k)
	clear(s.scratch[:k*width+k*k])
	addProduct(solved, inverse, sides, k, width)
	copy(sides, solved)
	if isLast {
		return
	}
	addProduct(passed, inverse, s.carried, k, k)
	for a, t := range conductance {
		carried, next := s.carried[a*k:][:k], sides[(k+a)*width:][:width]
		for b, v := range passed[a*k:][:k] {
			carried[b] = t * v
			inverse[b*k+a] *= t
		}
		for side, v := range solved[a*width:][:width] {
			next[side] += t * v
		}
	}
}

// substitutePotentials is the backward step of the Thomas algorithm. It completes the sums too.
func (s *newton) substitutePotentials() {
	k, width := s.movers, 2+s.movers
	for i := s.layers - 1; i >= 0; i-- {
		sides := s.sides[i*k*width:]
		if i < s.layers-1 {
			addProduct(sides, s.fromBelow[i*k*k:], sides[k*width:], k, width)
		}
		addProduct(s.sums, s.toNight[i*k*k:], sides, k, width)
	}
}

// solveFitness finds the δV that makes Σx = 1, for each species whose abundance is fixed.
func (s *newton) solveFitness() {
	k, width := s.movers, 2+s.movers
	fall := s.carried // how fast each Σx falls with each V
	for a, species := range s.species[:k] {
		sums, row := s.sums[a*width:][:width], fall[a*k:][:k]
		sums[0]--
		if species.Kind == equations.Steady {
			clear(sums)
			sums[2+a] = -1
		}
		for b := range row {
			row[b] = -sums[2+b]
		}
	}
	s.invert(fall, k)
	for side := range s.directions {
		for a := range k {
			s.scratch[a] = s.sums[a*width+side]
		}
		multiplyVector(s.directions[side].fitness, fall, s.scratch)
	}
}

// substituteVariables completes a direction from its δV.
func (s *newton) substituteVariables(side int) {
	k, n, width, d := s.movers, s.local, 2+s.movers, &s.directions[side]
	for i := range d.potential {
		row := s.sides[i*width:][:width]
		d.potential[i] = row[side] + dot(d.fitness, row[2:])
	}
	for i := range s.layers {
		r, x, c := s.scratch[:n], d.x[i*n:][:n], s.byFitness[i*2*k:][:2*k]
		for a, potential := range d.potential[i*k:][:k] {
			r[a], r[k+a] = x[a]+potential+c[a]*d.fitness[a], x[k+a]-potential+c[k+a]*d.fitness[a]
		}
		for j := 2 * k; j < n; j++ {
			r[j] = x[j]
		}
		s.respond(i, x, r)
	}
	for j := range (s.layers - 1) * k {
		down, rise := s.firstFlow()+2*j, d.potential[j+k]-d.potential[j]
		d.x[down] = s.x[down] / s.z[down] * (d.x[down] + rise)
		d.x[down+1] = s.x[down+1] / s.z[down+1] * (d.x[down+1] - rise)
	}
}
