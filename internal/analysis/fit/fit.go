// Package fit scores stored rows against observed depth distributions. It solves nothing.
package fit

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Summary is what a fit found. It is printed as JSON, and saved for the report.
type Summary struct {
	// Best has the columns of the best row but for lists, with misfit and outside. Over several casts
	// it stands for a row at each, and is null where those differ.
	Best     json.RawMessage  `json:"best"`
	Ranges   map[string]Range `json:"ranges"`
	Profiles []Comparison     `json:"profiles"`
	Warnings []string         `json:"warnings"`

	Ranked    int     `json:"ranked"`     // points, or over several casts sets of parameters
	Good      int     `json:"good"`       // how many of them the ranges are taken over
	WorstGood float64 `json:"worst_good"` // the misfit of the last of those

	Observed string `json:"observed"`
	Design   string `json:"design"` // the digest of the directory's sweep
	Rows     int    `json:"rows"`   // that the directory had
}

// Comparison is one observed profile beside the best point's.
type Comparison struct {
	Profile
	PointID   string    `json:"point_id"`
	Predicted []float64 `json:"predicted"` // the share of each stratum
	Distance  float64   `json:"distance"`  // m
	Outside   float64   `json:"outside"`   // the share of the model's animals that are in no stratum
}

// Fit is a finished fit.
type Fit struct {
	Summary
	Misfit, Outside float64  // of the best
	Labels          []string // of the best, in words
	Swept           []string // the keys of Ranges, in the model's order

	sweep    *sweep.Sweep
	data     *dataset.Dataset
	observed *Observed

	stations   []*station
	castOf     []int32 // each row's index in stations, or notScored
	scores     []score // by row
	params     *table.Table
	candidates []candidate // the best first
	pooled     []float64   // by row, over several casts: the misfit of the row's candidate
}

const notScored = -1

// A station is the observations that one row is scored against: those at one cast, or all.
type station struct {
	cast       string
	profiles   []*Profile
	predictors []*predictor
}

type score struct {
	misfit, outside float64 // NaN if there is none
	ok, warned      bool
}

// New scores every row of a directory. good is the share of the best points that ranges are taken over.
func New(s *sweep.Sweep, d *dataset.Dataset, observed *Observed, good float64) (*Fit, error) {
	if d.Rows() == 0 {
		return nil, input.Errorf("%s has no rows yet; run the sweep first", d.Dir)
	}
	f := &Fit{sweep: s, data: d, observed: observed}
	f.Observed, f.Design, f.Rows = observed.File, s.Digest(), d.Rows()
	f.Warnings = append([]string{}, observed.Notes...)
	if len(d.Damaged) > 0 {
		f.warn("%d damaged files are left out; run the sweep again to repair them", len(d.Damaged))
	}
	for _, step := range []func() error{f.findStations, f.survey, f.score, f.rank, f.describeBest} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	f.findRanges(good)
	return f, nil
}

func (f *Fit) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

func (f *Fit) findStations() error {
	outputs, err := views.Of(f.sweep.Spec(), f.data)
	if err != nil {
		return err
	}
	byCast, rough := map[string]*station{}, false
	seen := map[[3]string]*Profile{}
	for _, p := range f.observed.Profiles {
		predictor, err := predictorFor(p, outputs, f.data)
		if err != nil {
			return err
		}
		key := [3]string{p.Cast, p.Species, p.Phase}
		if other := seen[key]; other != nil {
			return p.place.Errorf("is of %s, as line %d is, but gives the species another way; give it one name in every row", p, other.place.Line)
		}
		seen[key] = p
		rough = rough || predictor.fromQuartiles()
		cast := p.Cast
		if !f.data.Has(castLabel) {
			cast = ""
		}
		if byCast[cast] == nil {
			byCast[cast] = &station{cast: cast}
			f.stations = append(f.stations, byCast[cast])
		}
		s := byCast[cast]
		s.profiles, s.predictors = append(s.profiles, p), append(s.predictors, predictor)
	}
	if f.observed.Profiles[0].Cast != "" && !f.data.Has(castLabel) {
		f.warn("the sweep has no casts, so every row is compared with the observations at all of theirs")
	}
	if rough {
		f.warn("only quartiles are stored, so each quarter of the animals is spread evenly; a sweep with `outputs: [fields]` gives the true distributions")
	}
	return nil
}

// needed lists the columns that predictions are read from.
func (f *Fit) needed() []string {
	var names []string
	for _, s := range f.stations {
		for _, p := range s.predictors {
			names = append(names, p.columns()...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// score streams through the distributions, and keeps a few numbers of each row.
func (f *Fit) score() error {
	warned, err := f.data.Warned(f.needed()...)
	if err != nil {
		return err
	}
	f.scores = make([]score, f.data.Rows())
	var c Comparison
	return f.data.Scan(append(f.needed(), rows.Status), func(t *table.Table, first int) error {
		for i, status := range t.Column(rows.Status).Texts {
			row := &f.scores[first+i]
			row.ok, row.warned = status == schema.OK.String(), warned[first+i]
			if f.castOf[first+i] == notScored {
				row.misfit, row.outside = math.NaN(), math.NaN()
				continue
			}
			s := f.stations[f.castOf[first+i]]
			for k := range s.profiles {
				s.compare(k, t, i, &c)
				row.misfit += c.Distance / float64(len(s.profiles))
				row.outside += c.Outside / float64(len(s.profiles))
			}
		}
		return nil
	})
}

// compare sets the kth profile beside a row's, in the memory of c.
func (s *station) compare(k int, t *table.Table, row int, c *Comparison) {
	strata := s.profiles[k].Strata
	c.Predicted = slices.Grow(c.Predicted[:0], len(strata))[:len(strata)]
	outside, ok := s.predictors[k].read(t, row).bin(strata, c.Predicted)
	c.Outside, c.Distance = outside, math.NaN()
	if ok {
		c.Distance = distance(strata, c.Predicted)
	}
}
