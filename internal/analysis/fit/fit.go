package fit

import (
	"encoding/json"
	"fmt"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
)

// Summary is the result of a fit. It is printed as JSON, and saved so that the report can draw it.
type Summary struct {
	// Best is an object with the best row's columns, except for lists, and with misfit and outside added. Over
	// several casts the best candidate has a row at each, and a column is null if those rows differ in it.
	Best     json.RawMessage  `json:"best"`
	Ranges   map[string]Range `json:"ranges"` // by the name of each swept parameter
	Profiles []Comparison     `json:"profiles"`
	Warnings []string         `json:"warnings"`

	Ranked    int     `json:"ranked"`     // the number of candidates that were ranked
	Good      int     `json:"good"`       // the number of good candidates
	WorstGood float64 `json:"worst_good"` // the largest misfit of a good candidate

	Observed string `json:"observed"` // the path of the table of observations
	Design   string `json:"design"`   // the digest of the directory's sweep
	Rows     int    `json:"rows"`     // the number of rows that the directory had
}

// Comparison is one observed profile, together with a row's prediction for it.
type Comparison struct {
	Profile
	PointID   string    `json:"point_id"`
	Predicted []float64 `json:"predicted"` // the model's share in each stratum
	Distance  float64   `json:"distance"`  // m
	Outside   float64   `json:"outside"`   // the share of the model's animals that are in no stratum
}

// Fit is a finished fit. It holds the summary, and every row's score for [Fit.Save]. Its slices "by row" are in the
// order in which the dataset is scanned.
type Fit struct {
	Summary
	Misfit, Outside float64  // those of the best candidate
	Labels          []string // the best candidate's labels, as phrases such as `cast is "b"`
	Swept           []string // the names of the swept parameters, in the model's order

	sweep    *sweep.Sweep
	data     *dataset.Dataset
	observed *Observed

	stations      []*station
	stationOfRow  []int32      // by row: an index into stations, or notScored
	scores        []score      // by row
	params        *table.Table // by row: the values of the swept parameters
	candidates    []candidate  // in order of misfit, with the best first
	pooledMisfits []float64    // by row: the misfit of the row's candidate; nil with only one station
}

// notScored takes the place of the index of a station or a row where there is none.
const notScored = -1

// A station is the observed profiles that one row is compared with.
type station struct {
	cast       string // empty if every row is compared with all the profiles
	profiles   []*Profile
	predictors []*predictor // one for each profile
}

// New scores and ranks the rows of the directory d, whose sweep is s. good is the share of the candidates, from 0 to
// 1, that count as good.
func New(s *sweep.Sweep, d *dataset.Dataset, observed *Observed, good float64) (*Fit, error) {
	if d.Rows() == 0 {
		return nil, input.Errorf("%s has no rows yet; run the sweep first", d.Dir)
	}
	f := &Fit{sweep: s, data: d, observed: observed}
	f.Observed, f.Design, f.Rows = observed.File, s.Digest(), d.Rows()
	f.Warnings = append([]string{}, observed.Warnings...)
	if len(d.Damaged) > 0 {
		f.warn("%d damaged files are left out; run the sweep again to repair them", len(d.Damaged))
	}
	steps := []func() error{f.findStations, f.assignRows, f.scoreRows, f.rank, f.describeBest}
	for _, step := range steps {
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

// findStations finds a predictor for each observed profile, and groups the profiles by cast. If the sweep has no
// casts, all the profiles form one station.
func (f *Fit) findStations() error {
	outputs, err := views.Of(f.sweep.Spec(), f.data)
	if err != nil {
		return err
	}
	byCast, usesQuartiles := map[string]*station{}, false
	seen := map[[3]string]*Profile{}
	for _, p := range f.observed.Profiles {
		predictor, err := predictorFor(p, outputs, f.data)
		if err != nil {
			return err
		}
		// predictorFor has replaced the species by the model's name for it, so two profiles may now be the same.
		key := [3]string{p.Cast, p.Species, p.Phase}
		if other := seen[key]; other != nil {
			return p.place.Errorf("is of %s, as line %d is, but gives the species another way; give it one name in every row", p, other.place.Line)
		}
		seen[key] = p
		usesQuartiles = usesQuartiles || predictor.fromQuartiles()
		cast := p.Cast
		if !f.data.Has(water.LabelColumn) {
			cast = ""
		}
		if byCast[cast] == nil {
			byCast[cast] = &station{cast: cast}
			f.stations = append(f.stations, byCast[cast])
		}
		s := byCast[cast]
		s.profiles, s.predictors = append(s.profiles, p), append(s.predictors, predictor)
	}
	if f.observed.Profiles[0].Cast != "" && !f.data.Has(water.LabelColumn) {
		f.warn("the sweep has no casts, so every row is compared with the observations at all of theirs")
	}
	if usesQuartiles {
		f.warn("only quartiles are stored, so each quarter of the animals is spread evenly; a sweep with `outputs: [fields]` gives the true distributions")
	}
	return nil
}
