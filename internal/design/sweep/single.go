package sweep

import (
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/cast"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/solvers"
)

// Single returns a sweep of one point, from settings of the form name=value as on a command line. Besides the
// parameters, the settings may include water=FILE and cast=NAME.
func Single(m solvers.Model, settings []string) (*Sweep, error) {
	r := newReader(&yamldoc.Document{})
	r.setModel(m)
	measured := map[string]string{} // the values of the settings water and cast
	for _, setting := range settings {
		name, text, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, input.Errorf("%s is not a setting; write name=value, as in b_max=0.2", input.Quote(setting))
		}
		if _, isParam := input.FindParam(m.Spec(), name); !isParam && (name == "water" || name == water.LabelColumn) {
			measured[name] = text
			continue
		}
		id, p, err := r.claimParam(name, input.Place{})
		if err != nil {
			return nil, err
		}
		if r.sweep.Base[id], err = input.ParamValue(p, text, input.UnknownOrder); err != nil {
			return nil, input.Errorf("%v", err)
		}
	}
	if len(measured) > 0 {
		if err := r.singleWater(measured["water"], measured[water.LabelColumn]); err != nil {
			return nil, err
		}
	}
	return r.sweep, r.checkPoints(input.Place{})
}

// singleWater gives the sweep of [Single] one cast from file: the one with that name, or the only one if name is empty.
func (r *reader) singleWater(file, name string) error {
	if err := r.checkModelTakesWater(input.Place{}); err != nil {
		return err
	}
	if file == "" {
		return input.Errorf("name the file of the cast, as in water=station18.cnv")
	}
	paths, err := r.matchFiles(file, input.Place{})
	if err != nil {
		return err
	}
	casts, err := r.readFiles(paths, cast.Options{}, input.Place{})
	if err != nil {
		return err
	}
	all := &Water{Casts: casts}
	all.assignLabels()
	labels := all.labelsWhere(func(*water.Cast) bool { return true })
	switch i := slices.Index(labels, name); {
	case i >= 0:
		casts = casts[i : i+1]
	case name != "":
		return input.Errorf("%s has no cast %s; %s", file, input.Quote(name), input.Suggest(name, labels))
	case len(casts) > 1:
		return input.Errorf("%s has %d casts; choose one, as in cast=%s, or run a sweep for them all",
			file, len(casts), input.Quote(labels[0]))
	}
	return r.addWater(casts, input.Place{})
}
