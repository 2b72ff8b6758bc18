package fit

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// A variation records which columns differ between rows of the same cast.
type variation struct {
	firstRows map[string]*table.Table // the first row seen of each cast
	varies    map[string]bool         // by the name of the column
}

func newVariation() *variation { return &variation{map[string]*table.Table{}, map[string]bool{}} }

// observe compares a row of t with the first row of its cast.
func (v *variation) observe(cast string, t *table.Table, row int) {
	first := v.firstRows[cast]
	if first == nil {
		first = table.New(t.Fields())
		first.AppendFrom(t, row)
		v.firstRows[cast] = first
	}
	for i := range t.Columns {
		a, b := &first.Columns[i], &t.Columns[i]
		if a.Kind == schema.Text && a.Texts[0] != b.Texts[row] ||
			a.Kind != schema.Text && !equalOrBothNaN(a.Numbers[0], b.Numbers[row]) {
			v.varies[a.Name] = true
		}
	}
}

func equalOrBothNaN(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func (f *Fit) parameterNames() []string {
	var names []string
	for _, p := range f.sweep.Spec().Params {
		names = append(names, p.Name)
	}
	return names
}

// readSwept decides which parameters were swept, and reads their values into f.params. all is the variation among all
// the scored rows, and design that among the rows of the current sweep.
//
// A directory may also hold the rows of earlier sweeps, so the current sweep alone does not say what was swept. A
// parameter counts as swept if it differs between rows of one cast. The exception is a parameter that is derived from
// others, which shows in that it varies within the current sweep although that sweep does not set it. If the rows of
// all casts compete, a parameter that the sweep sets for each cast also counts.
func (f *Fit) readSwept(all, design *variation) error {
	varying := f.sweep.Varying()
	// A parameter that takes its default from each cast, such as the latitude, is not swept.
	if w := f.sweep.Water; w != nil {
		varying = slices.DeleteFunc(varying, func(id schema.ParamID) bool {
			return slices.Contains(f.sweep.Cases.Params, id) && !slices.Contains(w.Table.Params, id)
		})
	}
	for id, name := range f.parameterNames() {
		set := slices.Contains(varying, schema.ParamID(id))
		ofAnyCast := set && f.stations[0].cast == "" && f.data.Has(name) && len(all.firstRows) > 1
		if name != water.IDParam && (ofAnyCast || all.varies[name] && (set || !design.varies[name])) {
			f.Swept = append(f.Swept, name)
		}
	}
	if f.Swept == nil {
		return nil
	}
	fields, err := f.data.Fields(f.Swept...)
	if err != nil {
		return err
	}
	f.params = table.New(fields)
	return f.data.Scan(f.Swept, func(t *table.Table, _ int) error {
		for i := range t.Len() {
			f.params.AppendFrom(t, i)
		}
		return nil
	})
}
