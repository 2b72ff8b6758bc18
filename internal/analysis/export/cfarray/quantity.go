package cfarray

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/netcdf"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/version"
	"github.com/dielsweep/dielsweep/schema"
)

// quantity is a column of the results, with what else is needed to describe it in CF's terms.
type quantity struct {
	table.Field
	choices []string // if not nil, the values are written as flags: positions in this list
	isDepth bool     // It is a vertical coordinate.
	alias   string   // the name of its variable, if that is not the column's
	names   names
}

// reservedDimensions gives the standard name that CF tools expect of the coordinate of a dimension, by its name.
var reservedDimensions = map[string]string{
	"time": "time", "lat": "latitude", "latitude": "latitude", "lon": "longitude", "longitude": "longitude",
	"depth": "depth", "height": "height", "altitude": "altitude", "pressure": "air_pressure",
}

func (q quantity) variableName() string { return cmp.Or(q.alias, q.names.of(q.Name)) }

// standardName returns the quantity's name in CF's table, or "" if it has none.
func (q quantity) standardName() string {
	switch {
	case q.isDepth:
		return "depth"
	case q.Kind == schema.Date:
		return "time"
	case q.Unit == "°N":
		return "latitude"
	case q.Unit == "°E":
		return "longitude"
	}
	return ""
}

// variable returns a variable with values that are in memory, one in each row of c.
func (q quantity) variable(c *table.Column, hasFill bool, dimensions ...*netcdf.Dimension) *netcdf.Variable {
	found := newSurvey(c.Field)
	found.add(c)
	v := q.declare(found, hasFill, dimensions)
	v.Values = func(e *netcdf.Encoder) error {
		for row := range c.Len() {
			q.encode(e, c, row, max(found.longest, 1))
		}
		return nil
	}
	return v
}

// declare returns a variable without its values. Text gains a last dimension, for its bytes.
func (q quantity) declare(found *survey, hasFill bool, dimensions []*netcdf.Dimension) *netcdf.Variable {
	v := &netcdf.Variable{Name: q.variableName(), Type: netcdf.Double, Dimensions: slices.Clone(dimensions)}
	text := func(name, value string) {
		if value != "" {
			v.Attributes = append(v.Attributes, netcdf.Text(name, value))
		}
	}
	text("long_name", cmp.Or(q.Doc, q.Name))
	text("standard_name", q.standardName())
	if v.Name != q.Name && q.alias == "" {
		text("original_name", q.Name)
	}
	switch {
	case q.choices != nil:
		v.Type = netcdf.Short
		flags := make([]float64, len(q.choices))
		for i := range flags {
			flags[i] = float64(i)
		}
		v.Attributes = append(v.Attributes, netcdf.Numbers("flag_values", v.Type, flags...))
		text("flag_meanings", flagMeanings(q.choices))
	case q.Kind == schema.Text:
		v.Type, hasFill = netcdf.Char, false
		v.Dimensions = append(v.Dimensions, &netcdf.Dimension{Name: q.names.claim(v.Name + "_bytes"), Len: max(found.longest, 1)})
		text("_Encoding", "utf-8")
	case q.Kind == schema.Date:
		v.Type = netcdf.Int
		text("units", "days since 1970-01-01")
		text("calendar", "proleptic_gregorian")
		text("units_metadata", "leap_seconds: none")
	case q.isDepth:
		text("units", "m")
		text("positive", "down")
	default:
		// A double holds every whole number that a model can give.
		if q.Kind == schema.Int && found.largest < math.MaxInt32 {
			v.Type = netcdf.Int
		}
		units := udunits(q.Unit)
		if text("units", units); units != q.Unit {
			text("original_units", q.Unit)
		}
	}
	if hasFill {
		v.Attributes = append(v.Attributes, netcdf.Numbers("_FillValue", v.Type, v.Type.Fill()))
	}
	return v
}

// encode writes one row of a column. Text and lists are padded to the given length.
func (q quantity) encode(e *netcdf.Encoder, c *table.Column, row, length int) {
	switch {
	case c.Kind.IsList():
		e.Numbers(c.List(row)...)
		e.Fill(length - len(c.List(row)))
	case c.Kind == schema.Text && q.choices == nil:
		e.Text(c.Texts[row], length)
	default:
		e.Numbers(rows.ScalarAt(c, q.choices, row))
	}
}

// globalAttributes describes the whole file. They depend only on the directory, so two exports of it are identical.
func globalAttributes(s *sweep.Sweep, m *dataset.Manifest) []netcdf.Attribute {
	spec := s.Spec()
	attributes := []netcdf.Attribute{
		netcdf.Text("Conventions", "CF-1.11"),
		netcdf.Text("title", strings.TrimSuffix(spec.Name+": "+spec.Title, ": ")),
		netcdf.Text("source", "dielsweep "+m.ProgramVersion),
		netcdf.Text("history", fmt.Sprintf("%s: solved; exported by dielsweep %s", m.Started.Format(time.RFC3339), version.String())),
		netcdf.Text("model", m.Model),
		netcdf.Numbers("solver_version", netcdf.Int, float64(m.SolverVersion)),
		netcdf.Text("sweep", string(s.JSON())),
	}
	if spec.Source != "" {
		attributes = append(attributes, netcdf.Text("references", spec.Source))
	}
	if m.ModelDigest != "" {
		attributes = append(attributes, netcdf.Text("model_digest", m.ModelDigest))
	}
	return attributes
}
