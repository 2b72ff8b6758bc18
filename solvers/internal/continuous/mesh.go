package continuous

import "math"

const (
	// fitError is the error allowed in a panel's polynomial for growth, relative to its range.
	fitError = 1e-8
	// The ocean has no floor, but the mesh ends where growth is all but 0 or depth has lost all
	// meaning. A habitat that reaches so far is taken to be unbounded.
	leastGrowth   = 1e-30 // of g0
	greatestDepth = 1e9   // m
	// maxPanels bounds time and memory where rounding keeps panels from ever looking resolved.
	// The defaults take about 30.
	maxPanels = 2000
)

// panel is an interval of depth, narrow enough for growth and safety to be polynomials on it. A
// position t in it runs from −1 at the top to 1 at the bottom.
type panel struct {
	top, bottom level
	halfWidth   float64
	depths      samples
	losses      samples // g(top) − g(z) at the nodes
	loss, slope poly    // the same at any t, and its derivative
	totalLoss   float64 // g(top) − g(bottom)
}

func (p *panel) depth(t float64) float64 { return p.top.depth + (t+1)*p.halfWidth }

// mesh divides the water into panels, from the surface down as far as anyone asks. All times of
// day share it, so growth is evaluated once for them all.
type mesh struct {
	thermal
	vision
	darkest, brightest float64 // log light at the surface
	leastSurplus       float64 // a lower bound on P̄V, against which errors are judged
	panels             []panel
}

// reset starts a mesh for the current thermal profile and optics. The argument predatorsPerMortality
// is P̄/μ0.
func (m *mesh) reset(darkest, brightest, predatorsPerMortality float64) {
	m.darkest, m.brightest, m.panels = darkest, brightest, m.panels[:0]
	// For any depth d, either the habitat ends above d all day, and then V ≥ g(d)/μ0, or at some time
	// P̄V = ∫(g − g(z̄))/β dz takes in all the water above d/2. The bound is useful for a d at
	// which growth has begun to fall but is still large.
	depth := m.thermocline
	for m.at(depth).growth < m.surfaceGrowth/10 && depth > 1e-30 {
		depth *= 1 - 0.5/max(1, m.steepness)
	}
	half, edge := m.at(depth/2), m.at(depth)
	m.leastSurplus = min(predatorsPerMortality*edge.growth, m.loss(&half, &edge)*half.depth*m.lookup(brightest))
}

// reach makes panel i exist, unless the mesh ends above it.
func (m *mesh) reach(i int) bool {
	for len(m.panels) <= i {
		top, width := m.at(0), m.thermocline
		if n := len(m.panels); n > 0 {
			top = m.panels[n-1].bottom
			width = min(3*m.panels[n-1].halfWidth, top.depth)
		}
		if top.growth < leastGrowth*m.surfaceGrowth || top.depth > greatestDepth || len(m.panels) == maxPanels {
			return false
		}
		if m.brightest-m.attenuation*top.depth > m.blind {
			width = min(width, 1/m.attenuation) // safety then changes by at most a factor of e
		}
		p := m.panel(top, width)
		for !m.resolves(&p) && width > 1e-12*top.depth+1e-100 {
			width *= 0.7
			p = m.panel(top, width)
		}
		m.panels = append(m.panels, p)
	}
	return true
}

func (m *mesh) panel(top level, width float64) panel {
	p := panel{top: top, bottom: m.at(top.depth + width), halfWidth: width / 2}
	for k, t := range nodes {
		l := m.at(p.depth(t))
		p.depths[k], p.losses[k] = l.depth, m.loss(&top, &l)
	}
	p.loss = fit(&p.losses)
	p.slope = p.loss.derivative()
	p.totalLoss = m.loss(&top, &p.bottom)
	return p
}

// resolves reports whether a panel is narrow enough. Growth is monotone, so however sharp the
// thermocline, it cannot hide from both the nodes and the ends.
func (m *mesh) resolves(p *panel) bool {
	misfit := math.Abs(p.loss.at(-1)) + math.Abs(p.loss.at(1)-p.totalLoss)
	mostRefuge := p.bottom.depth * m.lookup(m.darkest-m.attenuation*p.bottom.depth)
	if p.top.depth == 0 && p.totalLoss*mostRefuge > m.leastSurplus/10 {
		return false // z^λ is not smooth at 0, so the habitat must never end in the first panel
	}
	return misfit <= fitError*p.totalLoss || misfit*mostRefuge <= fitError*m.leastSurplus/10
}
