package sweep

import (
	"math"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/cast"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
)

const waterExample = "`water: {files: casts/*.cnv, columns: {food: flSP}}`"

// readWater reads the section `water`. It must run after every section that sets parameters, because the casts give
// defaults only to the parameters that the sweep does not set.
func (r *reader) readWater(n *yaml.Node) error {
	if err := r.checkModelTakesWater(r.At(n)); err != nil {
		return err
	}
	keys := map[string]*yaml.Node{"files": n}
	var casts []Cast
	var err error
	if n.Kind == yaml.MappingNode {
		if keys, err = r.Keys(n, waterExample, 0, "files", "columns", "casts"); err != nil {
			return err
		}
	}
	switch {
	case keys["casts"] != nil && len(keys) == 1:
		casts, err = r.readStoredCasts(keys["casts"])
	case keys["files"] == nil || keys["casts"] != nil:
		return r.At(n).Errorf("water needs `files`, and may have `columns`; write for example %s", waterExample)
	case r.restoring:
		return r.At(n).Errorf("a stored sweep cannot name a file")
	default:
		casts, err = r.readCastFiles(keys["files"], keys["columns"])
	}
	if err != nil {
		return err
	}
	return r.addWater(casts, r.At(n))
}

// waterUse returns what the model takes from a cast, which may be nothing.
func (r *reader) waterUse() water.Use {
	if bindable, ok := r.sweep.Model.(water.Bindable); ok {
		return bindable.WaterUse()
	}
	return water.Use{}
}

func (r *reader) checkModelTakesWater(place input.Place) error {
	if len(r.waterUse().Profiles) == 0 {
		return place.Errorf("model %s cannot be solved in measured water; remove `water`, or choose another model",
			r.sweep.Spec().Name)
	}
	return nil
}

// readCastFiles reads the casts that the keys `files` and `columns` describe. columns may be nil.
func (r *reader) readCastFiles(files, columns *yaml.Node) ([]Cast, error) {
	options := cast.Options{Columns: map[string]string{}}
	if columns != nil {
		keys, err := r.Keys(columns, "`columns: {food: flSP}`", 0, cast.Keys()...)
		if err != nil {
			return nil, err
		}
		for _, key := range cast.Keys() {
			if keys[key] == nil {
				continue
			}
			if options.Columns[key], err = r.Scalar(keys[key], key); err != nil {
				return nil, err
			}
		}
		if err := options.Check(); err != nil {
			return nil, r.At(columns).Errorf("%v", err)
		}
	}
	var paths []string
	for _, item := range yamldoc.List(files) {
		if item.Kind != yaml.ScalarNode || yamldoc.IsNull(item) {
			return nil, r.At(item).Errorf("expected the path of a cast, or a pattern; write for example %s",
				waterExample)
		}
		matches, err := r.matchFiles(input.Trim(item.Value), r.At(item))
		if err != nil {
			return nil, err
		}
		paths = append(paths, matches...)
	}
	return r.readFiles(paths, options, r.At(files))
}

// addWater labels the casts, binds the model to them, and combines them with the cases.
func (r *reader) addWater(casts []Cast, place input.Place) error {
	if len(casts) == 0 || len(casts) > maxCasts {
		return place.Errorf("water has %d casts; it takes from 1 to %d", len(casts), maxCasts)
	}
	s := r.sweep
	w := &Water{Casts: casts, Table: s.Cases, use: r.waterUse()}
	stations := make([]*water.Station, len(casts))
	for i, c := range casts {
		stations[i] = c.Station
		casts[i].storedMembers = sync.OnceValue(func() orderedjson.Object { return castJSON(c.Cast, len(casts)) })
	}
	w.assignLabels()
	w.binding = water.Bind(s.Spec(), w.use, stations)
	s.Water, s.Model = w, s.Model.(water.Bindable).InWater(w.binding)
	// The bound model has one more parameter, the last, which selects the cast.
	s.Base = append(s.Base[:len(s.Spec().Params)-1], schema.Null())
	return r.combineCastsWithCases(place)
}

// combineCastsWithCases replaces the sweep's cases by their combinations with the casts, as described at [Water].
func (r *reader) combineCastsWithCases(place input.Place) error {
	s, w := r.sweep, r.sweep.Water
	named := func(name string) int {
		return slices.IndexFunc(w.Table.Labels, func(label string) bool { return strings.EqualFold(label, name) })
	}
	if named(water.IDParam) >= 0 {
		return place.Errorf("with `water` a label cannot be called %s, because the results already have that column",
			water.IDParam)
	}
	defaults := r.castDefaults(place)
	s.Cases = Cases{Params: slices.Clone(w.Table.Params), Labels: slices.Clone(w.Table.Labels)}
	for _, d := range defaults {
		s.Cases.Params = append(s.Cases.Params, d.Param)
	}
	s.Cases.Params = append(s.Cases.Params, schema.ParamID(len(s.Base)-1))
	add := func(c *Cast, row int) {
		values, labels := w.Table.Row(row)
		s.Cases.values = append(s.Cases.values, values...)
		for _, d := range defaults {
			v, _ := s.castDefault(d, c.Cast)
			s.Cases.values = append(s.Cases.values, v)
		}
		s.Cases.values = append(s.Cases.values, c.ID)
		s.Cases.texts = append(s.Cases.texts, labels...)
	}

	if column := named(water.LabelColumn); column >= 0 {
		w.Joined, s.Cases.Labels[column] = true, water.LabelColumn
		return r.joinCastsToCases(column, add, place)
	}
	if n := len(w.Casts) * w.Table.Len(); n > maxCases {
		return place.Errorf("%d casts times %d cases is more than the limit of %d combinations; "+
			"move parameters from `cases` to `grid`",
			len(w.Casts), w.Table.Len(), maxCases)
	}
	s.Cases.Labels = slices.Insert(s.Cases.Labels, 0, water.LabelColumn)
	for i := range w.Casts {
		for row := range w.Table.Len() {
			s.Cases.texts = append(s.Cases.texts, w.Casts[i].Label)
			add(&w.Casts[i], row)
		}
	}
	return nil
}

// joinCastsToCases calls add for each case, with the cast that the case names. column is the index of the label `cast`.
func (r *reader) joinCastsToCases(column int, add func(c *Cast, row int), place input.Place) error {
	w := r.sweep.Water
	byLabel, used := map[string]*Cast{}, map[*water.Cast]bool{}
	for i := range w.Casts {
		byLabel[w.Casts[i].Label] = &w.Casts[i]
	}
	for row := range w.Table.Len() {
		_, labels := w.Table.Row(row)
		c := byLabel[labels[column]]
		if c == nil {
			all := w.labelsWhere(func(*water.Cast) bool { return true })
			return place.Errorf("case %d is for the cast %s, which `water` lacks; %s",
				row+1, input.Quote(labels[column]), input.Suggest(labels[column], all))
		}
		add(c, row)
		used[c.Cast] = true
	}
	if unused := w.labelsWhere(func(c *water.Cast) bool { return !used[c] }); unused != nil {
		r.warn(place, "the cases say which cast each is for, and none is for %s", w.listLabels(unused))
	}
	return nil
}

// castDefaults returns the parameters that the casts are to set: those that the sweep does not set and that some cast
// has a value for. It warns of casts that lack such a value.
func (r *reader) castDefaults(place input.Place) (defaults []water.Default) {
	s, w := r.sweep, r.sweep.Water
	for _, d := range w.use.Defaults {
		if _, given := r.givenAt[d.Param]; given {
			continue
		}
		r.explainedByWater[d.Param] = true
		lacking := w.labelsWhere(func(c *water.Cast) bool {
			_, known := s.castDefault(d, c)
			return !known
		})
		if len(lacking) < len(w.Casts) {
			defaults = append(defaults, d)
		}
		p := &s.Spec().Params[d.Param]
		if lacking != nil && !r.restoring && (p.Active == nil || p.Active(s.Base)) {
			r.warn(place, "there is no %s in %s, so the default %s is used; "+
				"set it, for each cast with `cases` if they differ",
				p.Name, w.listLabels(lacking), p.Format(p.Default))
		}
	}
	return defaults
}

// castDefault returns a cast's value for a parameter. If the cast has no valid value, it returns the model's default
// and false.
func (s *Sweep) castDefault(d water.Default, c *water.Cast) (v float64, known bool) {
	p := &s.Spec().Params[d.Param]
	if v = d.Value(c); p.Kind == schema.Date {
		v = math.Floor(v)
	}
	if p.Check(v) != nil {
		return p.Default, false
	}
	return v, true
}

// warnOfWater warns of parameters that the sweep sets in vain, either because a measured profile overrides them, or
// because they act only on a profile that was not measured.
func (r *reader) warnOfWater() {
	w := r.sweep.Water
	for _, use := range r.waterUse().Profiles {
		q := use.Quantity
		if w == nil {
			for _, id := range use.Needs {
				r.warnOfWaterEffect(id, "has no effect without measured %s; add `water`", q)
			}
			continue
		}
		if measured := w.labelsByMeasured(q, true); measured != nil {
			for _, id := range use.Replaces {
				r.warnOfWaterEffect(id, "has no effect in %s, where the measured %s overrides it",
					w.listLabels(measured), q)
			}
			for _, kept := range use.Keeps {
				r.warnOfWaterEffect(kept.Param, "only %s in %s, where the measured %s overrides it", kept.Use,
					w.listLabels(measured), q)
			}
		}
		if lacking := w.labelsByMeasured(q, false); lacking != nil {
			for _, id := range use.Needs {
				r.warnOfWaterEffect(id, "has no effect in %s, for want of measured %s", w.listLabels(lacking), q)
			}
		}
	}
}

// warnOfWaterEffect adds a warning that starts with a parameter's name, if the user set that parameter and no
// derivation reads it. A stored sweep gets no such warning, because it spells out every default as if the user had set
// it.
func (r *reader) warnOfWaterEffect(id schema.ParamID, format string, args ...any) {
	if place, given := r.givenAt[id]; given && !r.sweep.isReadByDerivation(id) && !r.restoring {
		r.explainedByWater[id] = true
		r.warn(place, r.sweep.Spec().Params[id].Name+" "+format, args...)
	}
}
