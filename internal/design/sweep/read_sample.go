package sweep

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/sampling"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
)

// maxLatinValues limits the size of a Latin hypercube, which is the only sample that is held in memory.
const maxLatinValues = 20_000_000

// readSample reads the section `sample`.
func (r *reader) readSample(n *yaml.Node) error {
	keys, err := r.Keys(n, "`sample: {design: sobol, n: 1024, vary: {sigma: {from: 0.3, to: 0.7}}}`", 3,
		"design", "n", "vary", "seed", "second_order", "levels", "groups")
	if err != nil {
		return err
	}
	s := &Sample{}
	var seed int
	var secondOrder string
	var errs [6]error
	s.Kind, errs[0] = r.OneOf(keys["design"], "design", Sobol, Morris, Latin)
	s.N, errs[1] = r.Int(keys["n"], "n", 0, 2, MaxPoints)
	seed, errs[2] = r.Int(keys["seed"], "seed", 1, 0, 1<<53)
	s.Levels, errs[3] = r.Int(keys["levels"], "levels", 4, 2, 1000)
	secondOrder, errs[4] = r.OneOf(keys["second_order"], "second_order", "false", "true")
	s.Vary, errs[5] = r.readInputs(keys["vary"])
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	if err := r.readGroups(keys["groups"], s.Vary); err != nil {
		return err
	}
	factors, err := r.assignFactors(s)
	if err != nil {
		return err
	}
	s.Seed, s.SecondOrder = uint64(seed), secondOrder == "true"

	switch {
	case s.SecondOrder && s.Kind != Sobol:
		return r.At(keys["second_order"]).Errorf("second_order belongs to `design: sobol`; remove it")
	case keys["levels"] != nil && s.Kind != Morris:
		return r.At(keys["levels"]).Errorf("levels belongs to `design: morris`; remove it")
	case s.Levels%2 != 0:
		return r.At(keys["levels"]).Errorf("levels must be even, so that every level is equally likely; use %d",
			s.Levels+1)
	case s.Kind == Latin && s.N*len(s.Vary) > maxLatinValues:
		return r.At(keys["n"]).Errorf("a Latin hypercube holds at most %d values (n × inputs); "+
			"lower n, or use `design: sobol`", maxLatinValues)
	case s.Kind == Latin:
		s.Design = sampling.NewLatin(len(s.Vary), s.N, s.Seed)
	case s.Kind == Morris:
		s.Design = sampling.NewMorris(factors, s.Levels, s.Seed)
	default:
		s.Design = sampling.NewSaltelli(factors, s.SecondOrder, s.Seed)
		if s.N&(s.N-1) != 0 {
			r.warn(r.At(keys["n"]), "a Sobol sample is most even when n is a power of 2, which %d is not", s.N)
		}
	}
	r.sweep.Sample = s
	return nil
}

// readInputs reads the key `vary`, and returns the inputs in the order of the model's parameters.
func (r *reader) readInputs(n *yaml.Node) ([]Input, error) {
	entries, err := r.Entries(n, "`vary: {sigma: {from: 0.3, to: 0.7}}`")
	if err != nil {
		return nil, err
	}
	if len(entries) == 0 || len(entries) > sampling.MaxInputs {
		return nil, r.At(n).Errorf("vary needs from 1 to %d parameters, each with a range", sampling.MaxInputs)
	}
	var inputs []Input
	for _, e := range entries {
		id, p, err := r.claimParam(e.Key.Value, r.At(e.Key))
		if err != nil {
			return nil, err
		}
		in, err := r.readInput(e.Value, p)
		if err != nil {
			return nil, err
		}
		in.Param = id
		inputs = append(inputs, in)
	}
	slices.SortFunc(inputs, func(a, b Input) int { return cmp.Compare(a.Param, b.Param) })
	return inputs, nil
}

// groupName reads the name of a factor that consists of several inputs. A sweep file calls that a group.
func (r *reader) groupName(n *yaml.Node) (string, error) {
	name, err := r.Scalar(n, "group")
	if err == nil && (name == "" || len(name) > 60 || strings.ContainsFunc(name, unicode.IsControl)) {
		err = r.At(n).Errorf("a group needs a name of one line and at most 60 bytes")
	}
	return name, err
}

// readGroups reads the key `groups`, as in {cost: [c_N, c_P]}. It is an alternative to the key `group` of each input.
func (r *reader) readGroups(n *yaml.Node, inputs []Input) error {
	if n == nil {
		return nil
	}
	entries, err := r.Entries(n, "`groups: {cost: [c_N, c_P]}`")
	if err != nil {
		return err
	}
	for _, e := range entries {
		group, err := r.groupName(e.Key)
		if err != nil {
			return err
		}
		for _, member := range yamldoc.List(e.Value) {
			id, known := input.FindParam(r.sweep.Spec(), member.Value)
			k := slices.IndexFunc(inputs, func(in Input) bool { return known && in.Param == id })
			switch {
			case k < 0:
				return r.At(member).Errorf("group %s names %s, which is not under `vary`; "+
					"add it there, or remove it here", group, input.Quote(member.Value))
			case inputs[k].group != "" && inputs[k].group != group:
				return r.At(member).Errorf("%s is in group %s too; keep one", member.Value, inputs[k].group)
			}
			inputs[k].group = group
		}
	}
	return nil
}

// assignFactors sets s.Factors, and returns the number of each input's factor. An input that is in no group is a factor
// by itself.
func (r *reader) assignFactors(s *Sample) (sampling.Factors, error) {
	var factorOf sampling.Factors
	for k, in := range s.Vary {
		param := r.sweep.Spec().Params[in.Param].Name
		name := cmp.Or(in.group, param)
		f := slices.IndexFunc(s.Factors, func(f Factor) bool { return input.Fold(f.Name) == input.Fold(name) })
		switch {
		case s.Kind == Morris && len(in.Choices) > s.Levels:
			return nil, r.givenAt[in.Param].Errorf("%s has %d choices, and %d levels would miss some; raise `levels`",
				param, len(in.Choices), s.Levels)
		case f < 0:
			f, s.Factors = len(s.Factors), append(s.Factors, Factor{Name: name})
		case in.group == "" || s.Vary[s.Factors[f].Inputs[0]].group == "":
			return nil, r.givenAt[in.Param].Errorf("group %s has the name of a parameter that is not in it; "+
				"rename the group", name)
		}
		s.Factors[f].Inputs, factorOf = append(s.Factors[f].Inputs, k), append(factorOf, f)
	}
	return factorOf, nil
}
