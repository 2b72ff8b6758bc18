package continuous

import "math"

const (
	// maxFitError is the error allowed in a panel's polynomial for growth, relative to the change of growth across
	// the panel.
	maxFitError = 1e-8
	// The model's ocean has no floor, so the mesh ends where growth is almost 0 or at an absurd depth. A habitat
	// that reaches the end of the mesh is taken to be unbounded.
	minPanelGrowth = 1e-30 // as a share of g0
	maxDepth       = 1e9   // m
	// maxPanels bounds time and memory at extreme points, where rounding errors keep panels from passing
	// [mesh.isResolved]. The default parameters need about 30 panels.
	maxPanels = 2000
)

// panel is an interval of depth that is narrow enough for polynomials to approximate growth and 1/β on it. A
// position t in a panel runs from −1 at the top to 1 at the bottom.
type panel struct {
	top, bottom thermalSample
	halfWidth   float64
	depths      nodeValues // of the nodes
	losses      nodeValues // g(top) − g(z) at the nodes
	loss, slope poly       // g(top) − g(z) as a function of t, and its derivative
	totalLoss   float64    // g(top) − g(bottom)
}

func (p *panel) depth(t float64) float64 { return p.top.depth + (t+1)*p.halfWidth }

// mesh divides idealised water into panels, from the surface down. It is extended when a line search needs more
// depth. All time steps share one mesh, so growth is evaluated only once at each node.
type mesh struct {
	thermal
	clearanceTable
	darkest, brightest  float64 // the least and the greatest ln(lx) at the surface
	minPredatorIntegral float64 // a lower bound on P̄V, against which errors are judged
	panels              []panel
}

// reset empties the mesh. The caller has already set the thermal profile and the optics. The argument
// predatorsPerMortality is P̄/μ0.
func (m *mesh) reset(darkest, brightest, predatorsPerMortality float64) {
	m.darkest, m.brightest, m.panels = darkest, brightest, m.panels[:0]
	// Find a lower bound on P̄V. Take any depth d. If the habitat ends above d all day, then V ≥ g(d)/μ0. If not,
	// then at some time P̄V = ∫(g − g(z̄))/β dz includes all the water above d/2, where g − g(z̄) is at least
	// g(d/2) − g(d). The bound is tightest for a d at which growth has begun to fall but is still large.
	depth := m.thermocline
	for m.at(depth).growth < m.surfaceGrowth/10 && depth > 1e-30 {
		depth *= 1 - 0.5/max(1, m.steepness)
	}
	half, edge := m.at(depth/2), m.at(depth)
	ifShallower := predatorsPerMortality * edge.growth
	ifDeeper := m.growthLoss(&half, &edge) * half.depth * m.lookup(brightest)
	m.minPredatorIntegral = min(ifShallower, ifDeeper)
}

// extendTo adds panels until panel i exists. It returns false if the mesh ends before that. Each new panel is first
// tried at 1.5 times the width of the last, and is narrowed until it is resolved.
func (m *mesh) extendTo(i int) bool {
	for len(m.panels) <= i {
		top, width := m.at(0), m.thermocline
		if n := len(m.panels); n > 0 {
			top = m.panels[n-1].bottom
			width = min(3*m.panels[n-1].halfWidth, top.depth)
		}
		if top.growth < minPanelGrowth*m.surfaceGrowth || top.depth > maxDepth || len(m.panels) == maxPanels {
			return false
		}
		if m.brightest-m.attenuation*top.depth > m.minLogLight {
			width = min(width, 1/m.attenuation) // 1/β then changes by at most a factor of e
		}
		p := m.newPanel(top, width)
		for !m.isResolved(&p) && width > 1e-12*top.depth+1e-100 {
			width *= 0.7
			p = m.newPanel(top, width)
		}
		m.panels = append(m.panels, p)
	}
	return true
}

func (m *mesh) newPanel(top thermalSample, width float64) panel {
	p := panel{top: top, bottom: m.at(top.depth + width), halfWidth: width / 2}
	for k, t := range nodes {
		sample := m.at(p.depth(t))
		p.depths[k], p.losses[k] = sample.depth, m.growthLoss(&top, &sample)
	}
	p.loss = fit(&p.losses)
	p.slope = p.loss.derivative()
	p.totalLoss = m.growthLoss(&top, &p.bottom)
	return p
}

// isResolved reports whether a panel is narrow enough. It compares the polynomial with the true growth at both
// ends. Growth is monotone, so even a thermocline that lies between two nodes shows in that comparison. The error
// must be small either beside the panel's own loss of growth, or in its effect on the predator integral.
func (m *mesh) isResolved(p *panel) bool {
	fitError := math.Abs(p.loss.at(-1)) + math.Abs(p.loss.at(1)-p.totalLoss)
	maxPreyIntegral := p.bottom.depth * m.lookup(m.darkest-m.attenuation*p.bottom.depth)
	if p.top.depth == 0 && p.totalLoss*maxPreyIntegral > m.minPredatorIntegral/10 {
		return false // z^λ is not smooth at 0, so the habitat must never end in the first panel
	}
	return fitError <= maxFitError*p.totalLoss || fitError*maxPreyIntegral <= maxFitError*m.minPredatorIntegral/10
}
