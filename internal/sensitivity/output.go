package sensitivity

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
)

// record is one input in one cell, as JSON. Which figures it has depends on the design.
type record struct {
	Parameter string                     `json:"parameter"`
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

	Groups  int `json:"groups"`
	Dropped int `json:"dropped_groups"`
}

// JSON returns a list with an object for each input in each cell that has indices.
func (a *Analysis) JSON() ([]byte, error) {
	var records []record
	for _, c := range a.Cells {
		cell := map[string]json.RawMessage{}
		for _, s := range c.Settings {
			if cell[s.Name] = json.RawMessage(s.Text); !s.Number {
				cell[s.Name], _ = json.Marshal(s.Text) // a string always has a JSON form
			}
		}
		for i, e := range c.Indices {
			r := record{Parameter: a.Inputs[i], Cell: cell, Groups: c.Groups, Dropped: c.Dropped, S2: map[string]float64{}, S2Conf: map[string]float64{}}
			switch a.Figures[0] {
			case "S1":
				r.S1, r.S1Conf, r.ST, r.STConf = &e[0].Value, &e[0].Conf, &e[1].Value, &e[1].Conf
			case "mu":
				r.Mu, r.MuStar, r.MuStarConf, r.Sigma = &e[0].Value, &e[1].Value, &e[1].Conf, &e[2].Value
			default:
				r.PRCC, r.PRCCConf = &e[0].Value, &e[0].Conf
			}
			for j, pair := range e[len(a.Figures):] {
				if j != i {
					r.S2[a.Inputs[j]], r.S2Conf[a.Inputs[j]] = pair.Value, pair.Conf
				}
			}
			records = append(records, r)
		}
	}
	data, err := json.MarshalIndent(records, "", "  ")
	return append(data, '\n'), err
}

// Name writes the cell's settings as name=value.
func (c *Cell) Name() string {
	words := make([]string, len(c.Settings))
	for i, s := range c.Settings {
		if words[i] = s.Name + "=" + s.Text; !s.Number {
			words[i] = s.Name + "=" + strconv.Quote(s.Text)
		}
	}
	return strings.Join(words, " ")
}

// Caveats lists the dropped groups and the cells without indices.
func (a *Analysis) Caveats() []string {
	var caveats []string
	for _, c := range a.Cells {
		where := ""
		if c.Settings != nil {
			where = " at " + c.Name()
		}
		if c.Refused != "" {
			caveats = append(caveats, fmt.Sprintf("no indices for %s%s: %s", a.Output.Name, where, c.Refused))
		} else if c.Dropped > 0 {
			caveats = append(caveats, fmt.Sprintf("%d of %d sample groups were dropped%s, because a point in them is not ok or has no %s; the indices describe the rest",
				c.Dropped, c.Dropped+c.Groups, where, a.Output.Name))
		}
	}
	return caveats
}

// Print writes a table for each cell that has indices.
func (a *Analysis) Print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	fmt.Fprintf(w, "Sensitivity of %s (%s design; ± is a 95%% bootstrap interval)\n", a.Output.Name, a.Sweep.Sample.Kind)
	format := "\t% .4f ± %.4f"
	if a.Figures[0] == "mu" {
		format = "\t% .4g ± %.2g" // these carry the output's unit
	}
	for _, c := range a.Cells {
		if c.Refused != "" {
			continue
		}
		fmt.Fprintf(w, "\n%s\n", strings.TrimPrefix(fmt.Sprintf("%s: %d groups, %d dropped", c.Name(), c.Groups, c.Dropped), ": "))
		fmt.Fprintf(w, "parameter\t %s\n", strings.Join(a.Figures, "\t "))
		var pairs strings.Builder
		for i, estimates := range c.Indices {
			fmt.Fprint(w, a.Inputs[i])
			for k, e := range estimates {
				if j := k - len(a.Figures); j < 0 {
					fmt.Fprintf(w, format, e.Value, e.Conf)
				} else if j > i {
					fmt.Fprintf(&pairs, "%s × %s"+format+"\n", a.Inputs[i], a.Inputs[j], e.Value, e.Conf)
				}
			}
			fmt.Fprintln(w)
		}
		if pairs.Len() > 0 {
			fmt.Fprint(w, "\npair\t S2\n", pairs.String())
		}
	}
	return w.Flush()
}
