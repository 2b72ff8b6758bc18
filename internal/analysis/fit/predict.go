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

// DefaultSpecies stands for the first species for which the model declares a distribution.
const DefaultSpecies = ""

// anySpecies is the species of an output that does not name one.
const anySpecies = "animals"

// phaseHours gives the hour at which a model that resolves the whole day is compared with each phase.
var phaseHours = map[string]float64{schema.Day: 12, schema.Night: 0}

// A predictor reads one species' distribution in one phase from stored outputs.
type predictor struct {
	outputs []string // the output that holds the distribution, or else the three that hold its quartiles
	depth   string   // the output that holds the distribution's depths; empty for quartiles
	time    string   // the output that holds the hours; empty if the distribution is for one phase
	hour    float64  // the hour to read, if time is set

	timeLast bool   // the distribution's axes are depth and then time, and not the reverse
	buffer   layers // reused by every call of read
}

func (p *predictor) fromQuartiles() bool { return p.depth == "" }

// columns lists the columns that the predictor reads.
func (p *predictor) columns() []string {
	return slices.DeleteFunc(append([]string{p.depth, p.time}, p.outputs...), func(name string) bool { return name == "" })
}

type speciesPhase struct{ species, phase string }

// predictors returns a predictor for every species and phase that a model's outputs describe, using only the outputs
// for which stored is true. A distribution for the phase is preferred to a distribution over the hours, and that is
// preferred to quartiles.
func predictors(outputs views.Outputs, stored func(string) bool) map[speciesPhase]*predictor {
	found := map[speciesPhase]*predictor{}
	// offer adds a predictor unless an earlier one exists. An empty phase stands for both day and night.
	offer := func(species, phase string, p predictor) {
		phases := map[string]float64{input.Fold(phase): 0}
		if phase == "" {
			phases = phaseHours
		}
		for phase, hour := range phases {
			key := speciesPhase{input.Fold(cmp.Or(species, anySpecies)), phase}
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
		} else if m := distributionName.FindStringSubmatch(o.Name); m != nil && o.Role == "" && o.Axes[0].IsDepth() {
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

// distributionName matches a name such as prey_day. A list along depth with such a name counts as a distribution even
// if the model declares no role for it.
var distributionName = regexp.MustCompile(`^(?:(.+)_)?(` + schema.Day + `|` + schema.Night + `)$`)

// quartilesOf returns the names of the lower quartile, the median and the upper quartile that belong with an output.
// It returns nil unless that output is a median depth over the hours and the model has both other quartiles.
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

// firstSpecies returns the species of the first output that any of the declared predictors reads.
func firstSpecies(outputs views.Outputs, declared map[speciesPhase]*predictor) string {
	for _, o := range outputs {
		for key, p := range declared {
			if slices.Contains(p.outputs, o.Name) {
				return key.species
			}
		}
	}
	return anySpecies
}

// predictorFor returns the predictor for a profile, or an error that says what the model or the directory lacks. It
// also sets p.Species to the model's name for the species: a plural becomes singular, and [DefaultSpecies] is
// resolved.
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
	key := speciesPhase{p.Species, p.Phase}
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

// read returns the distribution in a row of t. It is empty if the row has none, and is valid only until the next
// call.
func (p *predictor) read(t *table.Table, row int) layers {
	l := &p.buffer
	l.edges, l.amounts = l.edges[:0], l.amounts[:0]
	step, steps := 0, 1
	if p.time != "" {
		times := t.Column(p.time).List(row)
		step, steps = nearestHour(times, p.hour), len(times)
	}
	if p.fromQuartiles() {
		var q [3]float64
		for i, name := range p.outputs {
			list := t.Column(name).List(row)
			if steps == 0 || len(list) != steps {
				return *l
			}
			q[i] = list[step]
		}
		// Each layer holds a quarter of the animals. The outer two are taken to be as thick as their neighbours.
		l.edges = append(l.edges, max(0, 2*q[0]-q[1]), q[0], q[1], q[2], 2*q[2]-q[1])
		l.amounts = append(l.amounts, 1, 1, 1, 1)
		return *l
	}
	centres, values := t.Column(p.depth).List(row), t.Column(p.outputs[0]).List(row)
	n := len(centres)
	if n < 2 || len(values) != n*steps || steps == 0 || !slices.IsSorted(centres) {
		return *l
	}
	// The model gives the centres of its layers. The edges are halfway between them, and half a step beyond the ends.
	l.edges = append(l.edges, max(0, 1.5*centres[0]-0.5*centres[1]))
	for i := range n {
		at := step*n + i
		if p.timeLast {
			at = i*steps + step
		}
		l.amounts = append(l.amounts, values[at])
		if i > 0 {
			l.edges = append(l.edges, (centres[i-1]+centres[i])/2)
		}
	}
	l.edges = append(l.edges, 1.5*centres[n-1]-0.5*centres[n-2])
	return *l
}

// nearestHour returns the index of the time that is nearest to hour on a 24-hour clock.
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
