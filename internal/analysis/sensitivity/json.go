package sensitivity

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
)

// record is the JSON form of the indices of one factor in one cell. Which statistics it has depends on the design.
// docs/sensitivity.md describes the keys.
type record struct {
	Parameter string                     `json:"parameter"`
	Members   []string                   `json:"members,omitempty"`
	Cell      map[string]json.RawMessage `json:"cell,omitempty"`

	S1         *float64           `json:"S1,omitempty"`
	S1Conf     *float64           `json:"S1_conf,omitempty"`
	ST         *float64           `json:"ST,omitempty"`
	STConf     *float64           `json:"ST_conf,omitempty"`
	S2         map[string]float64 `json:"S2,omitempty"`
	S2Conf     map[string]float64 `json:"S2_conf,omitempty"`
	Mu         *float64           `json:"mu,omitempty"`
	MuStar     *float64           `json:"mu_star,omitempty"`
	MuStarConf *float64           `json:"mu_star_conf,omitempty"`
	Sigma      *float64           `json:"sigma,omitempty"`
	PRCC       *float64           `json:"PRCC,omitempty"`
	PRCCConf   *float64           `json:"PRCC_conf,omitempty"`

	Groups   int `json:"groups"`
	Dropped  int `json:"dropped_groups"`
	Rows     int `json:"rows,omitempty"`
	Outliers int `json:"outlier_groups,omitempty"`

	Output string `json:"output"`
	Ranked bool   `json:"ranked,omitempty"`
	Design string `json:"design"`
}

// JSON returns one JSON list for all the analyses, with an object for each factor in each cell that has indices.
func JSON(analyses ...*Analysis) ([]byte, error) {
	var records []record
	for _, a := range analyses {
		design := a.Sweep.Digest()
		for _, c := range a.Cells {
			for i := range c.Indices {
				r := a.record(&c, i)
				r.Design = design
				records = append(records, r)
			}
		}
	}
	data, err := json.MarshalIndent(records, "", "  ")
	return append(data, '\n'), err
}

// record returns the record of one factor in a cell, without its Design.
func (a *Analysis) record(c *Cell, factor int) record {
	r := record{
		Parameter: a.Factors[factor], Members: a.Members(factor), Output: a.Output.Name, Ranked: a.Ranked,
		Groups: c.Groups, Dropped: c.Dropped, Rows: c.Rows, Outliers: c.Outliers,
		Cell: map[string]json.RawMessage{}, S2: map[string]float64{}, S2Conf: map[string]float64{},
	}
	for _, s := range c.allSettings() {
		if r.Cell[s.Name] = json.RawMessage(s.Text); !s.IsNumber {
			r.Cell[s.Name], _ = json.Marshal(s.Text) // a string always has a JSON form
		}
	}
	for k, e := range c.Indices[factor] {
		if !e.Defined() {
			continue
		}
		if other := k - len(a.Statistics); other >= 0 {
			r.S2[a.Factors[other]], r.S2Conf[a.Factors[other]] = e.Value, e.Conf
			continue
		}
		switch a.Statistics[k] {
		case "S1":
			r.S1, r.S1Conf = &e.Value, &e.Conf
		case "ST":
			r.ST, r.STConf = &e.Value, &e.Conf
		case "mu":
			r.Mu = &e.Value
		case "mu_star":
			r.MuStar, r.MuStarConf = &e.Value, &e.Conf
		case "sigma":
			r.Sigma = &e.Value
		case "PRCC":
			r.PRCC, r.PRCCConf = &e.Value, &e.Conf
		}
	}
	return r
}

// Members returns the parameter names of a factor that is a named set of inputs, and nil for any other factor.
func (a *Analysis) Members(factor int) []string {
	var names []string
	for _, k := range a.Sweep.Sample.Factors[factor].Inputs {
		names = append(names, a.Sweep.Spec().Params[a.Sweep.Sample.Vary[k].Param].Name)
	}
	if len(names) == 1 && names[0] == a.Factors[factor] {
		return nil
	}
	return names
}

var unsafeInFileName = regexp.MustCompile(`\W+`)

// FileName returns the name of the file in which the indices are saved. An expression is reduced to letters, digits and
// underscores, and gets a hash so that a+b and a-b do not share a file.
func (a *Analysis) FileName() string {
	const maxLength = 60
	name := a.Output.Name
	if safe := strings.Trim(unsafeInFileName.ReplaceAllString(name, "_"), "_"); safe != name || len(safe) > maxLength {
		name = fmt.Sprintf("%.*s-%.4x", maxLength, safe, sha256.Sum256([]byte(name)))
	}
	if a.Ranked {
		name += "-rank"
	}
	return "sensitivity-" + name + ".json"
}
