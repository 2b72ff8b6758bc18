package fit

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// DefaultSpecies stands for the first species whose distribution a model declares.
const DefaultSpecies = ""

// anySpecies is that of outputs that name none.
const anySpecies = "animals"

// hours are when a model that runs through the day is compared with each phase.
var hours = map[string]float64{schema.Day: 12, schema.Night: 0}

// A predictor reads one species' distribution in one phase from stored outputs.
type predictor struct {
	outputs []string // the distribution, or else the three quartiles
	depth   string   // the axis of a distribution
	time    string   // the axis of hours, if there is one
	hour    float64

	timeLast bool // of a distribution's two axes
	found    layers
}

func (p *predictor) fromQuartiles() bool { return p.depth == "" }

func (p *predictor) columns() []string {
	return slices.DeleteFunc(append([]string{p.depth, p.time}, p.outputs...), func(name string) bool { return name == "" })
}

type subject struct{ species, phase string }

// predictors finds how a model describes each species and phase, among the outputs that stored accepts.
// A distribution of that phase is preferred to one over time, and that to quartiles.
func predictors(outputs views.Outputs, stored func(string) bool) map[subject]*predictor {
	found := map[subject]*predictor{}
	offer := func(species, phase string, p predictor) {
		phases := map[string]float64{input.Fold(phase): 0}
		if phase == "" {
			phases = hours
		}
		for phase, hour := range phases {
			key := subject{input.Fold(cmp.Or(species, anySpecies)), phase}
			p.hour = hour
			if found[key] == nil && !slices.ContainsFunc(p.columns(), func(name string) bool { return !stored(name) }) {
				found[key] = new(p)
			}
		}
	}
	for _, o := range outputs {
		if len(o.Axes) != 1 {
			continue
		}
		p := predictor{outputs: []string{o.Name}, depth: o.Axes[0].Name}
		if o.Role == schema.Distribution {
			offer(o.Species, o.Phase, p)
		} else if m := speciesAndPhase.FindStringSubmatch(o.Name); m != nil && o.Role == "" && o.Axes[0].IsDepth() {
			offer(m[1], m[2], p)
		}
	}
	for _, o := range outputs {
		switch {
		case o.Role != schema.Distribution || len(o.Axes) != 2:
		case o.Axes[0].Role == schema.Hour:
			offer(o.Species, "", predictor{outputs: []string{o.Name}, time: o.Axes[0].Name, depth: o.Axes[1].Name})
		case o.Axes[1].Role == schema.Hour:
			offer(o.Species, "", predictor{outputs: []string{o.Name}, depth: o.Axes[0].Name, time: o.Axes[1].Name, timeLast: true})
		}
	}
	for _, o := range outputs {
		if names := quartilesOf(outputs, o); names != nil {
			offer(o.Species, "", predictor{outputs: names, time: o.Axes[0].Name})
		}
	}
	return found
}

// speciesAndPhase is the name by which a list along depth is a distribution, if it is not declared one.
var speciesAndPhase = regexp.MustCompile(`^(?:(.+)_)?(` + schema.Day + `|` + schema.Night + `)$`)

// quartilesOf names the three quartiles that go with a median over the hours, and none for any other output.
func quartilesOf(outputs views.Outputs, median *views.Output) []string {
	if median.Role != schema.Median || len(median.Axes) != 1 || median.Axes[0].Role != schema.Hour {
		return nil
	}
	var names []string
	for _, role := range []schema.Role{schema.LowerQuartile, schema.Median, schema.UpperQuartile} {
		i := slices.IndexFunc(outputs, func(o *views.Output) bool {
			return o.Role == role && o.Species == median.Species && slices.Equal(o.Axes, median.Axes)
		})
		if i < 0 {
			return nil
		}
		names = append(names, outputs[i].Name)
	}
	return names
}

// firstSpecies is that of the first output that any of the predictors reads.
func firstSpecies(outputs views.Outputs, declared map[subject]*predictor) string {
	for _, o := range outputs {
		for key, p := range declared {
			if slices.Contains(p.outputs, o.Name) {
				return key.species
			}
		}
	}
	return anySpecies
}

// predictorFor returns that of a profile, or says what the directory or the model lacks.
func predictorFor(p *Profile, outputs views.Outputs, d *dataset.Dataset) (*predictor, error) {
	declared := predictors(outputs, func(string) bool { return true })
	species, phases := map[string]bool{}, map[string]bool{}
	for key := range declared {
		species[key.species], phases[key.phase] = true, true
	}
	if singular := strings.TrimSuffix(p.Species, "s"); !species[p.Species] && species[singular] {
		p.Species = singular
	}
	if p.Species == DefaultSpecies || len(species) == 1 && species[anySpecies] {
		p.Species = firstSpecies(outputs, declared)
	}
	key := subject{p.Species, p.Phase}
	switch found := predictors(outputs, d.Has)[key]; {
	case found != nil:
		return found, nil
	case len(declared) == 0:
		return nil, input.Errorf("%s declares no distribution over depth, so it cannot be fitted to strata; a list along depth needs the role distribution, a species and a phase", d.Manifest.Model)
	case !species[p.Species]:
		return nil, p.place.Errorf("%s has no species %s, only %s; if that is a taxon, choose it with --where, and add --columns species=none and --species",
			d.Manifest.Model, input.Quote(p.Species), quoteAll(slices.Sorted(maps.Keys(species)), " and "))
	case declared[key] == nil:
		return nil, p.place.Errorf("%s has no phase %s for %s; write %s, or leave the row out",
			d.Manifest.Model, input.Quote(p.Phase), p.Species, quoteAll(slices.Sorted(maps.Keys(phases)), " or "))
	}
	lacking := outputs.Find(declared[key].outputs[0])
	return nil, input.Errorf("%s does not hold %s; run the sweep into a new directory with `outputs: [%s]`",
		d.Dir, lacking.Name, strings.Join(lacking.Group.Names(), ", "))
}

// read returns a row's distribution, which is empty if the row has none. It is valid until the next call.
func (p *predictor) read(t *table.Table, row int) layers {
	l := &p.found
	l.edges, l.amounts = l.edges[:0], l.amounts[:0]
	moment, moments := 0, 1
	if p.time != "" {
		times := t.Column(p.time).List(row)
		moment, moments = nearestHour(times, p.hour), len(times)
	}
	if p.fromQuartiles() {
		var q [3]float64
		for i, name := range p.outputs {
			list := t.Column(name).List(row)
			if moments == 0 || len(list) != moments {
				return *l
			}
			q[i] = list[moment]
		}
		l.edges = append(l.edges, max(0, 2*q[0]-q[1]), q[0], q[1], q[2], 2*q[2]-q[1])
		l.amounts = append(l.amounts, 1, 1, 1, 1)
		return *l
	}
	centres, values := t.Column(p.depth).List(row), t.Column(p.outputs[0]).List(row)
	n := len(centres)
	if n < 2 || len(values) != n*moments || moments == 0 || !slices.IsSorted(centres) {
		return *l
	}
	l.edges = append(l.edges, max(0, 1.5*centres[0]-0.5*centres[1]))
	for i := range n {
		at := moment*n + i
		if p.timeLast {
			at = i*moments + moment
		}
		l.amounts = append(l.amounts, values[at])
		if i > 0 {
			l.edges = append(l.edges, (centres[i-1]+centres[i])/2)
		}
	}
	l.edges = append(l.edges, 1.5*centres[n-1]-0.5*centres[n-2])
	return *l
}

func nearestHour(times []float64, hour float64) int {
	off := func(i int) float64 { return math.Abs(math.Remainder(times[i]-hour, 24)) }
	nearest := 0
	for i := range times {
		if off(i) < off(nearest) {
			nearest = i
		}
	}
	return nearest
}
