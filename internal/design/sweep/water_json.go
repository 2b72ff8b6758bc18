package sweep

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
)

// A stored sweep keeps some of the raw measurements, so that a report can draw them. Of each quantity it keeps
// maxRawPerSweep, shared equally among the casts, but no cast's share is less than minRawPerCast.
const (
	maxRawPerSweep = 20_000
	minRawPerCast  = 20
)

// json returns the section `water` of a stored sweep. It holds the cleaned casts exactly, so that the sweep can be
// solved without their files.
func (w *Water) json() string {
	var o orderedjson.Object
	o.Add("casts", orderedjson.Array(w.Casts, func(c Cast) string {
		var label orderedjson.Object
		label.Add("label", orderedjson.Quote(c.Label))
		return append(label, c.storedMembers()...).String()
	}))
	return o.String()
}

// castJSON returns the stored form of a cast, without its label. n is the number of casts in the sweep.
func castJSON(c *water.Cast, n int) orderedjson.Object {
	var o orderedjson.Object
	o.Add("name", orderedjson.Quote(c.Name))
	for key, v := range dateAndPosition(c) {
		if !math.IsNaN(*v) {
			o.Add(dateAndPositionKeys[key], numberJSON(*v))
		}
	}
	o.Add("notes", orderedjson.Array(c.Notes, orderedjson.Quote))
	o.Add("depth", numberListJSON(c.Depth, len(c.Depth)))
	for _, q := range water.Quantities {
		if p := c.Profile(q); p.Measured() {
			var profile orderedjson.Object
			profile.Add("values", numberListJSON(p.Values, len(p.Values)))
			profile.Add("end", numberJSON(p.End))
			profile.Add("raw_depth", numberListJSON(p.RawDepth, max(maxRawPerSweep/n, minRawPerCast)))
			profile.Add("raw_values", numberListJSON(p.RawValues, max(maxRawPerSweep/n, minRawPerCast)))
			o.Add(q.String(), profile.String())
		}
	}
	return o
}

// dateAndPositionKeys are the keys of a stored cast for the fields that [dateAndPosition] returns, in the same order.
var dateAndPositionKeys = [...]string{"days_since_1970", "latitude", "longitude"}

func dateAndPosition(c *water.Cast) [len(dateAndPositionKeys)]*float64 {
	return [...]*float64{&c.Date, &c.Latitude, &c.Longitude}
}

// numberListJSON returns the values as one JSON string, separated by spaces. If there are more than limit, it takes
// that many at even intervals. A string is as exact as an array, but stays on one line of an indented file and is far
// quicker to parse.
func numberListJSON(values []float64, limit int) string {
	n := min(len(values), limit)
	text := append(make([]byte, 0, 10*n+2), '"')
	for i := range n {
		if i > 0 {
			text = append(text, ' ')
		}
		text = strconv.AppendFloat(text, values[i*(len(values)-1)/max(n-1, 1)], 'g', -1, 64)
	}
	return string(append(text, '"'))
}

// readNumberList reads what [numberListJSON] wrote.
func (r *reader) readNumberList(n *yaml.Node) (values []float64, err error) {
	for word := range strings.FieldsSeq(n.Value) {
		v, err := strconv.ParseFloat(word, 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, r.At(n).Errorf("%s is not a number", input.Quote(word))
		}
		values = append(values, v)
	}
	return values, nil
}

// readStoredCasts reads what [Water.json] wrote.
func (r *reader) readStoredCasts(n *yaml.Node) ([]Cast, error) {
	var casts []Cast
	taken := map[string]bool{}
	for _, item := range yamldoc.List(n) {
		c, err := r.readStoredCast(item)
		if err != nil {
			return nil, err
		}
		if taken[c.Label] || c.Label == "" || len(c.Label) > maxLabelBytes {
			return nil, r.At(item).Errorf("the label %s is empty, too long or another cast's", input.Quote(c.Label))
		}
		casts, taken[c.Label] = append(casts, c), true
	}
	return casts, nil
}

func (r *reader) readStoredCast(n *yaml.Node) (Cast, error) {
	allowed := slices.Concat([]string{"label", "name", "depth", "notes"}, dateAndPositionKeys[:])
	for _, q := range water.Quantities {
		allowed = append(allowed, q.String())
	}
	keys, err := r.Keys(n, "a cast as sweep.json has it, or `water: casts/*.cnv`", 3, allowed...)
	if err != nil {
		return Cast{}, err
	}
	c := &water.Cast{Name: keys["name"].Value}
	for key, v := range dateAndPosition(c) {
		if *v, err = r.storedNumber(keys[dateAndPositionKeys[key]], dateAndPositionKeys[key]); err != nil {
			return Cast{}, err
		}
	}
	if keys["notes"] != nil {
		for _, note := range yamldoc.List(keys["notes"]) {
			c.Notes = append(c.Notes, note.Value)
		}
	}
	if c.Depth, err = r.readNumberList(keys["depth"]); err != nil {
		return Cast{}, err
	}
	for _, q := range water.Quantities {
		if keys[q.String()] == nil {
			continue
		}
		if err := r.readStoredProfile(keys[q.String()], c.Profile(q)); err != nil {
			return Cast{}, err
		}
	}
	station, err := water.NewStation(c)
	if err != nil {
		return Cast{}, r.At(n).Errorf("cast %s is damaged: %v", input.Quote(c.Name), err)
	}
	return Cast{Station: station, Label: keys["label"].Value}, nil
}

func (r *reader) readStoredProfile(n *yaml.Node, p *water.Profile) error {
	names := []string{"values", "raw_depth", "raw_values", "end"}
	keys, err := r.Keys(n, "a profile as sweep.json has it", len(names), names...)
	if err != nil {
		return err
	}
	for i, values := range []*[]float64{&p.Values, &p.RawDepth, &p.RawValues} {
		if *values, err = r.readNumberList(keys[names[i]]); err != nil {
			return err
		}
	}
	p.End, err = r.storedNumber(keys["end"], "end")
	return err
}

// storedNumber reads a number of a stored cast. It returns NaN if n is nil, for a key that is missing.
func (r *reader) storedNumber(n *yaml.Node, name string) (float64, error) {
	return r.readValue(n, &schema.Param{Name: name, Default: schema.Null(), Range: yamldoc.AnyNumber})
}
