package fit

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

const muchMissed = 0.25 // of the animals

// describeBest reads the best candidate's rows again, in full.
func (f *Fit) describeBest() error {
	best := f.candidates[0]
	var scalars []string
	for _, field := range f.data.Manifest.Fields() {
		if !field.Kind.IsList() {
			scalars = append(scalars, field.Name)
		}
	}
	t, err := f.data.Take(slices.Concat(scalars, f.needed()), best.rows)
	if err != nil {
		return err
	}
	f.Misfit = best.misfit
	for i, s := range f.stations {
		for k, p := range s.profiles {
			c := Comparison{Profile: *p, PointID: t.Column(rows.PointID).Texts[i]}
			s.compare(k, t, i, &c)
			f.Profiles = append(f.Profiles, c)
			f.Outside += c.Outside / float64(len(f.observed.Profiles))
		}
		if f.scores[best.rows[i]].warned {
			f.warn("the best point has a warning on the profiles that it is judged by: %s", t.Column(f.data.WarningColumn()).Texts[i])
		}
	}
	f.warnOfDepths(t)

	t.Columns = t.Columns[:len(scalars)]
	for i := range t.Columns {
		keepShared(&t.Columns[i])
	}
	for _, name := range f.sweep.Layout().Labels {
		if label := t.Column(name).Text(0); label != "" {
			f.Labels = append(f.Labels, name+" is "+input.Quote(label))
		}
	}
	t.Columns = slices.DeleteFunc(t.Columns, func(c table.Column) bool { return c.Name == misfitField.Name || c.Name == outsideField.Name })
	t.Columns = append(t.Columns, table.Column{Field: misfitField, Numbers: []float64{f.Misfit}}, table.Column{Field: outsideField, Numbers: []float64{f.Outside}})
	f.Best = t.JSON(0)
	return nil
}

// warnOfDepths says where the model's depths and the sampled ones miss each other. t has the best rows.
func (f *Fit) warnOfDepths(t *table.Table) {
	worst := slices.MaxFunc(f.Profiles, func(a, b Comparison) int { return cmp.Compare(a.Outside, b.Outside) })
	if worst.Outside > muchMissed {
		f.warn("the best point puts %.3g%% of the %s outside the sampled depths, where they count for nothing", 100*worst.Outside, &worst.Profile)
	}
	for i, s := range f.stations {
		for k, p := range s.profiles {
			edges, below := s.predictors[k].read(t, i).edges, 0.0
			floor := edges[len(edges)-1]
			for _, stratum := range p.Strata {
				if stratum.Top >= floor {
					below += stratum.Share
				}
			}
			if below > muchMissed {
				f.warn("%.3g%% of the observed %s are below %.4g m, where the best point's water column ends", 100*below, p, floor)
				return
			}
		}
	}
}

// keepShared makes the first row of a column null unless all its rows agree.
func keepShared(c *table.Column) {
	for row := 1; row < c.Len(); row++ {
		switch {
		case c.Text(row) == c.Text(0):
		case c.Kind == schema.Text:
			c.Texts[0] = ""
		default:
			c.Numbers[0] = schema.Null()
		}
	}
}
