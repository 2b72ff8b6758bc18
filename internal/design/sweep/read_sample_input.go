package sweep

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
	"github.com/dielsweep/dielsweep/internal/design/sampling"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/internal/portable"
	"github.com/dielsweep/dielsweep/schema"
)

// inputForm is one of the ways in which an entry under `vary` can say how its parameter is sampled.
type inputForm struct {
	example  string
	required int // how many of keys, from the first, must be given
	keys     []string
}

// inputForms holds each form by the name of its distribution, or under "choices".
var inputForms = map[string]inputForm{
	"choices":    {"`{choices: [30, 60]}`", 1, []string{"choices"}},
	"uniform":    {"`{from: 0.3, to: 0.7}`", 2, []string{"from", "to", "scale"}},
	"loguniform": {"`{distribution: loguniform, from: 0.01, to: 10}`", 2, []string{"from", "to"}},
	"normal":     {"`{distribution: normal, mean: 0.65, sd: 0.05}`", 2, []string{"mean", "sd", "from", "to"}},
	"triangular": {"`{distribution: triangular, from: 0.3, mode: 0.6, to: 0.7}`", 3, []string{"from", "mode", "to"}},
	"lognormal": {"`{distribution: lognormal, mean: 0.2, sd: 0.1}`", 0,
		[]string{"mean", "sd", "median", "meanlog", "sdlog", "from", "to"}},
}

// readInput reads the entry under `vary` for parameter p.
func (r *reader) readInput(n *yaml.Node, p *schema.Param) (in Input, err error) {
	in.whole = p.Kind != schema.Float
	if n.Kind == yaml.SequenceNode {
		if len(n.Content) == 2 && p.Kind != schema.Choice { // other programs write a range in this way
			return in, r.At(n).Errorf("%s: a list of two could be a range; "+
				"write {from: …, to: …}, or {choices: […]} for just the two values", p.Name)
		}
		in.Choices, err = r.readChoices(n, p)
		return in, err
	}
	name, err := r.inputFormOf(n)
	if err != nil {
		return in, err
	}
	form := inputForms[name]
	keys, err := r.Keys(n, form.example, form.required, slices.Concat(form.keys, []string{"distribution", "group"})...)
	if err != nil {
		return in, err
	}
	if keys["group"] != nil {
		if in.group, err = r.groupName(keys["group"]); err != nil {
			return in, err
		}
	}
	switch name {
	case "choices":
		in.Choices, err = r.readChoices(keys["choices"], p)
	case "uniform", "loguniform":
		if name == "loguniform" {
			keys["scale"] = &yaml.Node{Kind: yaml.ScalarNode, Value: "log", Line: n.Line}
		}
		if in.Span, err = r.readSpan(keys, p); err == nil && in.From >= in.To {
			err = r.At(n).Errorf("%s: `from` must be below `to`; a single value goes under `fixed`", p.Name)
		}
	default:
		err = r.readDistribution(&in, name, keys, p, r.At(n))
	}
	return in, err
}

// inputFormOf returns the key in [inputForms] of the form that an entry has.
func (r *reader) inputFormOf(n *yaml.Node) (string, error) {
	entries, err := r.Entries(n, "`{from: 0.3, to: 0.7}`, or a list of choices")
	if err != nil {
		return "", err
	}
	form := "uniform"
	for _, e := range entries {
		switch key := input.Fold(e.Key.Value); key {
		case "distribution":
			return r.OneOf(e.Value, key, "uniform", "loguniform", "normal", "lognormal", "triangular")
		case "choices":
			form = key
		case "mean", "sd":
			form = "" // these keys could belong to a normal or a lognormal distribution
		}
	}
	if form == "" {
		return "", r.At(n).Errorf("`distribution` is missing; write for example %s", inputForms["normal"].example)
	}
	return form, nil
}

// readChoices reads the values among which an input is drawn.
func (r *reader) readChoices(n *yaml.Node, p *schema.Param) ([]float64, error) {
	if err := r.checkCommas(yamldoc.List(n), p); err != nil {
		return nil, err
	}
	var choices []float64
	for _, item := range yamldoc.List(n) {
		v, err := r.readValue(item, p)
		if err != nil {
			return nil, err
		}
		choices = append(choices, v)
	}
	slices.Sort(choices) // so that their order in the file changes no point
	if len(choices) < 2 || len(choices) > maxChoices || len(slices.Compact(slices.Clone(choices))) < len(choices) {
		return nil, r.At(n).Errorf("%s needs from 2 to %d different choices, each listed once; "+
			"a single value goes under `fixed`", p.Name, maxChoices)
	}
	return choices, nil
}

const (
	// maxChoices is the most values among which an input may be drawn.
	maxChoices = 100
	// minTruncatedMass is the least probability that must be left of a distribution once it is truncated.
	minTruncatedMass = 1e-3
	// maxSilentTruncation is the most probability that a parameter's own range may cut off without a warning.
	maxSilentTruncation = 0.05
)

// readDistribution reads a normal, lognormal or triangular input into in. The distribution is truncated at `from` and
// `to`, or where those are missing, at the ends of the parameter's valid range.
func (r *reader) readDistribution(
	in *Input, name string, keys map[string]*yaml.Node, p *schema.Param, place input.Place,
) error {
	if p.Kind == schema.Choice || p.Kind == schema.Date && name == "lognormal" {
		return place.Errorf("%s is a %s, which cannot be %s; give a list of its values", p.Name, p.Kind, name)
	}
	in.storedMembers, in.limits = []jsonMember{{"distribution", orderedjson.Quote(name)}}, closedRange(p)
	given := map[string]float64{}
	for _, key := range inputForms[name].keys {
		if keys[key] == nil {
			continue
		}
		declared := distributionKey(key, p)
		v, err := r.readValue(keys[key], declared)
		if err != nil {
			return err
		}
		given[key], in.storedMembers = v, append(in.storedMembers, jsonMember{key, valueJSON(declared, v)})
	}
	if keys["from"] != nil {
		in.limits.Min = given["from"]
	}
	if keys["to"] != nil {
		in.limits.Max = given["to"]
	}
	base, problem := newDistribution(name, given)
	if problem != "" {
		return place.Errorf("%s: %s", p.Name, problem)
	}
	margin := 0.0
	if in.whole { // so that each end gets all the values that round to it
		margin = 0.5
	}
	truncated := sampling.NewTruncated(base, in.limits.Min-margin, in.limits.Max+margin)
	if !(truncated.Mass() >= minTruncatedMass) {
		return place.Errorf("%s: next to none of this distribution is from %s to %s; move it there",
			p.Name, p.Format(in.limits.Min), p.Format(in.limits.Max))
	}
	if keys["from"] == nil && keys["to"] == nil && truncated.Mass() < 1-maxSilentTruncation {
		r.warn(place, "%s must be %s, which cuts off %.0f%% of its distribution; give `from` or `to` to confirm that",
			p.Name, p.Valid(), 100*(1-truncated.Mass()))
	}
	in.distribution = truncated
	in.Span = Span{in.value(1e-4), in.value(1 - 1e-4), name == "lognormal" && !in.whole}
	if err := cmp.Or(p.Check(in.value(0)), p.Check(in.value(1))); err != nil || in.From == in.To {
		return place.Errorf("%s: this distribution is too wide or too narrow to be sampled; change its spread", p.Name)
	}
	return nil
}

// closedRange returns a parameter's range with each open end replaced by a valid value just inside it.
func closedRange(p *schema.Param) schema.Range {
	inside := func(end, inward float64) float64 {
		if p.Kind != schema.Float {
			return end + inward
		}
		return Round(math.FMA(inward*1e-11, max(math.Abs(end), 1e-289), end))
	}
	limits := p.Range
	if limits.OpenMin && !math.IsInf(limits.Min, 0) {
		limits.Min = inside(limits.Min, 1)
	}
	if limits.OpenMax && !math.IsInf(limits.Max, 0) {
		limits.Max = inside(limits.Max, -1)
	}
	return schema.Between(limits.Min, limits.Max)
}

// distributionKey returns a declaration by which the value of a distribution's key is parsed and validated. The ends
// must be valid values of p, and a spread must be positive.
func distributionKey(key string, p *schema.Param) *schema.Param {
	declared := &schema.Param{Name: key, Range: yamldoc.AnyNumber}
	switch {
	case key == "sd" || key == "sdlog" || key == "median":
		declared.Range = schema.Above(0)
	case key == "from" || key == "to" || p.Kind == schema.Date:
		return p
	}
	return declared
}

// newDistribution returns the named distribution, not yet truncated, from the values of its keys. If they do not define
// one, it returns a message for the user instead.
func newDistribution(name string, given map[string]float64) (d sampling.Distribution, problem string) {
	has := func(keys ...string) bool {
		return !slices.ContainsFunc(keys, func(key string) bool { _, ok := given[key]; return !ok })
	}
	switch {
	case has("from", "to") && given["from"] >= given["to"]:
		return nil, "`from` must be below `to`; a single value goes under `fixed`"
	case name == "normal":
		return sampling.Normal{Mean: given["mean"], SD: given["sd"]}, ""
	case name == "triangular" && (given["mode"] < given["from"] || given["mode"] > given["to"]):
		return nil, "`mode` is the most likely value, so it must lie between `from` and `to`"
	case name == "triangular":
		return sampling.Triangular{From: given["from"], Mode: given["mode"], To: given["to"]}, ""
	}
	shape := slices.DeleteFunc(slices.Clone(inputForms[name].keys), func(key string) bool {
		return !has(key) || key == "from" || key == "to"
	})
	switch pair := strings.Join(shape, " "); {
	case pair == "mean sd" && given["mean"] > 0:
		return sampling.NewLogNormal(given["mean"], given["sd"]), ""
	case pair == "median sdlog":
		return sampling.LogNormal{Mean: portable.Log(given["median"]), SD: given["sdlog"]}, ""
	case pair == "meanlog sdlog":
		return sampling.LogNormal{Mean: given["meanlog"], SD: given["sdlog"]}, ""
	}
	return nil, "a lognormal takes the positive `mean` and `sd` of the values, " +
		"or `sdlog` of their natural logarithms with `median` or `meanlog`"
}
