package layeredtest

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
)

// Dense is the layered game as the papers write it, with full M × M matrices. It shares no code
// with the solvers.
type Dense struct {
	Solved                 reftest.Solved // gives the shared parameters and the strategies
	Growth                 []float64      // g_i
	Prey, Predators        float64        // N, P
	Crowding               float64        // μ
	PreyCost, PredatorCost float64        // per metre between the night and day depths
	PreyMortality          float64
	Water                  *WaterFactors // nil if idealised
}

// Fitness is a species' mean and best fitness. The mean of an absent species is 0.
type Fitness struct{ Mean, Best float64 }

// Gap is the species' part of nash_gap.
func (p Fitness) Gap() float64 { return max(0, p.Best-p.Mean) / max(1, math.Abs(p.Mean)) }

// Depths returns the centres of a point's layers.
func Depths(s reftest.Solved) []float64 {
	depths := make([]float64, int(s.Float("M")))
	for i := range depths {
		depths[i] = (float64(i) + 0.5) * s.Float("H") / s.Float("M")
	}
	return depths
}

// Shape returns top × ½(1 − tanh((z − z0)/zs)) for each layer.
func Shape(s reftest.Solved, top float64) []float64 {
	shape := Depths(s)
	for i, z := range shape {
		shape[i] = top / (1 + math.Exp(2*(z-s.Float("z0"))/s.Float("zs")))
	}
	return shape
}

// Clearances returns b_night and b_day for each layer.
func Clearances(s reftest.Solved) (night, day []float64) {
	for _, z := range Depths(s) {
		light := s.Float("L_max") * math.Exp(-s.Float("kappa")*z)
		dim := s.Float("rho") * light
		night = append(night, s.Float("b_max")*dim/(s.Float("L0")+dim))
		day = append(day, s.Float("b_max")*light/(s.Float("L0")+light))
	}
	return night, day
}

// Fitnesses builds both fitness matrices from the reported strategies.
func (d *Dense) Fitnesses(t testing.TB) (prey, predator Fitness) {
	t.Helper()
	s := d.Solved
	depths, sigma, eta := Depths(s), s.Float("sigma"), s.Float("eta")
	m := len(depths)
	bNight, bDay := Clearances(s)
	if d.Water != nil {
		bNight, bDay = d.Water.clearances(s)
	}
	preyStrategy, preyNight, preyDay := concentrations(t, s, "prey", d.Prey)
	predatorStrategy, predatorNight, predatorDay := concentrations(t, s, "predator", d.Predators)
	preyFitness, predatorFitness := make([]float64, m*m), make([]float64, m*m)
	for i := range m {
		for j := range m {
			distance := math.Abs(depths[i] - depths[j])
			preyFitness[i*m+j] = (1-sigma)*(d.Growth[i]-bNight[i]*predatorNight[i]) +
				sigma*(d.Growth[j]-bDay[j]*predatorDay[j]) - d.PreyCost*distance - d.PreyMortality
			predatorFitness[i*m+j] = (1-sigma)*(eta*bNight[i]*preyNight[i]-d.Crowding*predatorNight[i]) +
				sigma*(eta*bDay[j]*preyDay[j]-d.Crowding*predatorDay[j]) - d.PredatorCost*distance
		}
	}
	return Fitness{floats.Dot(preyStrategy, preyFitness), floats.Max(preyFitness)},
		Fitness{floats.Dot(predatorStrategy, predatorFitness), floats.Max(predatorFitness)}
}

// concentrations returns a species' strategy matrix and its concentration in each layer. It also checks that the matrix
// is a distribution whose marginals are the reported profiles.
func concentrations(t testing.TB, s reftest.Solved, species string, mean float64) (strategy, night, day []float64) {
	t.Helper()
	m := int(s.Float("M"))
	night, day = make([]float64, m), make([]float64, m)
	if mean == 0 {
		return make([]float64, m*m), night, day
	}
	strategy = s.Floats(species + "_strategy")
	Near(t, species+" in all strategies", floats.Sum(strategy), 1, 1e-12)
	if least := floats.Min(strategy); least < 0 {
		t.Errorf("%s_strategy holds %g", species, least)
	}
	matrix := mat.NewDense(m, m, strategy)
	nightShares, dayShares := s.Floats(species+"_night"), s.Floats(species+"_day")
	for i := range m {
		Near(t, species+"_night", nightShares[i], mat.Sum(matrix.RowView(i)), 1e-13)
		Near(t, species+"_day", dayShares[i], mat.Sum(matrix.ColView(i)), 1e-13)
		night[i], day[i] = float64(m)*mean*mat.Sum(matrix.RowView(i)), float64(m)*mean*mat.Sum(matrix.ColView(i))
	}
	return strategy, night, day
}

// CheckGame compares the reported fitnesses and gap of a game between fixed populations with those of the matrices.
func (d *Dense) CheckGame(t testing.TB) {
	t.Helper()
	prey, predator := d.Fitnesses(t)
	Near(t, "prey_fitness", d.Solved.Float("prey_fitness"), prey.Mean, 1e-10*max(1, math.Abs(prey.Mean)))
	Near(t, "predator_fitness", d.Solved.Float("predator_fitness"), predator.Mean, 1e-10*max(1, math.Abs(predator.Mean)))
	gap := max(prey.Gap(), predator.Gap())
	Near(t, "nash_gap", d.Solved.Float("nash_gap"), gap, 1e-10*max(1, gap))
}
