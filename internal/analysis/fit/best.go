package fit

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// maxMissedShare is the largest share of the animals that may lie outside the other distribution's depths without a
// warning.
const maxMissedShare = 0.25

// describeBest fills in the parts of the fit that describe the best candidate. It reads that candidate's rows again,
// since only their scores were kept.
func (f *Fit) describeBest() error {
	best := f.candidates[0]
	var scalars []string
	for _, field := range f.data.Manifest.Fields() {
		if !field.Kind.IsList() {
			scalars = append(scalars, field.Name)
		}
	}
	t, err := f.data.Take(slices.Concat(scalars, f.predictorColumns()), best.rows)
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
	f.warnOfDepthMismatch(t)

	// Reduce the candidate's rows to one, in the first row of t.
	t.Columns = t.Columns[:len(scalars)]
	for i := range t.Columns {
		nullUnlessEqual(&t.Columns[i])
	}
	for _, name := range f.sweep.Layout().Labels {
		if label := t.Column(name).Text(0); label != "" {
			f.Labels = append(f.Labels, name+" is "+input.Quote(label))
		}
	}
	// The fit's own two columns replace any of the model's that have the same names.
	t.Columns = slices.DeleteFunc(t.Columns, func(c table.Column) bool {
		return c.Name == misfitField.Name || c.Name == outsideField.Name
	})
	t.Columns = append(t.Columns,
		table.Column{Field: misfitField, Numbers: []float64{f.Misfit}},
		table.Column{Field: outsideField, Numbers: []float64{f.Outside}})
	f.Best = t.JSON(0)
	return nil
}

// warnOfDepthMismatch warns if the best candidate puts many animals outside the sampled depths, or if many of the
// observed animals are below the bottom of its water column. t holds the best candidate's rows.
func (f *Fit) warnOfDepthMismatch(t *table.Table) {
	worst := slices.MaxFunc(f.Profiles, func(a, b Comparison) int { return cmp.Compare(a.Outside, b.Outside) })
	if worst.Outside > maxMissedShare {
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
			if below > maxMissedShare {
				f.warn("%.3g%% of the observed %s are below %.4g m, where the best point's water column ends", 100*below, p, floor)
				return
			}
		}
	}
}

// nullUnlessEqual sets the first row of a column to null unless all its rows are equal.
func nullUnlessEqual(c *table.Column) {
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
