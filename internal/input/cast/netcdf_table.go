package cast

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/numeric"
)

// isNetCDF reports whether a file starts with "CDF" and a version byte. The version is a control character, which
// tells the file from a text that starts with those letters.
func isNetCDF(src *source) bool {
	return bytes.HasPrefix(src.data, []byte("CDF")) && len(src.data) > 3 && src.data[3] < ' '
}

// readNetCDF reads Argo's profile files, and others that are laid out like them. In that layout the measurements have
// the same dimensions as the pressure or depth, and the last dimension runs through the levels of one profile. Each
// level becomes a row. A label that is given once for a profile is repeated in all its rows.
func (t *table) readNetCDF(src *source) error {
	f, err := parseNetCDF(src.data)
	if err != nil {
		return t.file.Errorf("%v", err)
	}
	t.format = formatNetCDF
	if f.find("PLATFORM_NUMBER") != nil && f.find("CYCLE_NUMBER") != nil {
		t.format = formatArgo
	}
	vertical := f.verticalVariable(t.options)
	if vertical == nil {
		return t.file.Errorf("is NetCDF without a variable of depth or pressure; of Argo's files, use those of profiles, not meta or tech")
	}
	if t.rows = vertical.len(); t.rows > maxRows || t.rows == 0 {
		return t.file.Errorf("has %d levels, and must have from 1 to %d", t.rows, maxRows)
	}
	levels := f.dimensionLengths[vertical.dimensions[len(vertical.dimensions)-1]]
	var columns []*column
	var variables []*variable
	for _, v := range f.variables {
		r, _, _ := recognise(v.name)
		perLevel := v.len() == t.rows && slices.Contains(v.dimensions, vertical.dimensions[len(vertical.dimensions)-1])
		perProfile := r >= stationID && len(f.labels(v)) == t.rows/levels
		if perLevel || perProfile {
			columns = append(columns, &column{heading: v.name, name: v.name, unit: v.attributes["units"].text()})
			variables = append(variables, v)
		}
	}
	if err := t.setColumns(columns, t.file); err != nil {
		return err
	}
	for _, c := range t.usedColumns {
		v := variables[c.index]
		if !c.role.isMeasurement() {
			labels := f.labels(v)
			for row := range t.rows {
				c.labels = append(c.labels, labels[row*len(labels)/t.rows])
			}
			continue
		}
		if v.len() != t.rows {
			return t.file.Errorf("%s has no value for each level, so it cannot be the %s", c.displayName(), c.role)
		}
		c.values = v.numbers()
		if c.flags != nil && variables[c.flags.index].len() == t.rows {
			t.applyFlags(c, variables[c.flags.index])
		}
	}
	t.fillAdjustedPressure()
	return nil
}

// find returns the variable with this name, or nil.
func (f *netCDF) find(name string) *variable {
	if i := slices.IndexFunc(f.variables, func(v *variable) bool { return v.name == name }); i >= 0 {
		return f.variables[i]
	}
	return nil
}

// verticalVariable returns the variable of depth or pressure that has the most values, or nil.
func (f *netCDF) verticalVariable(options Options) *variable {
	var largest *variable
	for _, v := range f.variables {
		r, _, _ := recognise(v.name)
		wanted := r == depth || r == pressure
		for _, r := range []role{depth, pressure} {
			name, _ := splitUnit(options.Columns[r.String()])
			wanted = wanted || strings.EqualFold(name, v.name)
		}
		if wanted && v.kind != ncChar && len(v.dimensions) > 0 && (largest == nil || v.len() > largest.len()) {
			largest = v
		}
	}
	return largest
}

// numbers returns a variable's values with its scale and offset applied, and with NaN in place of its fill values.
func (v *variable) numbers() []float64 {
	attribute := func(name string, otherwise float64) float64 {
		if a := v.attributes[name]; a.len() > 0 && a.kind != ncChar {
			return a.number(0)
		}
		return otherwise
	}
	fill, missing := attribute("_FillValue", math.NaN()), attribute("missing_value", math.NaN())
	scale, offset := attribute("scale_factor", 1), attribute("add_offset", 0)
	values := make([]float64, v.len())
	for i := range values {
		n := v.number(i)
		if values[i] = float64(n*scale) + offset; n == fill || n == missing || numeric.IsNotFinite(values[i]) {
			values[i] = math.NaN()
		}
	}
	return values
}

// labels returns a variable's values as text. The last dimension of a variable of characters is the length of its
// strings. Numbers with a unit such as "days since 1950-01-01" become dates with times.
func (f *netCDF) labels(v *variable) []string {
	var labels []string
	if v.kind == ncChar {
		width := 1
		if n := len(v.dimensions); n > 0 {
			width = max(1, f.dimensionLengths[v.dimensions[n-1]])
		}
		for text := range slices.Chunk(v.data, width) {
			labels = append(labels, strings.ToValidUTF8(array{ncChar, text}.text(), "?"))
		}
		return labels
	}
	step, since, _ := strings.Cut(v.attributes["units"].text(), " since ")
	// The added "?" ensures that there is a first field, even if the unit is not one of time.
	epochDate := strings.FieldsFunc(since+" ?", func(r rune) bool { return r == ' ' || r == 'T' })[0]
	epoch, err := time.Parse("2006-1-2", epochDate)
	seconds := map[string]float64{"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}[step]
	for _, n := range v.numbers() {
		switch {
		case math.IsNaN(n):
			labels = append(labels, "")
		case err == nil && math.Abs(n*seconds) < 1e11:
			labels = append(labels, time.Unix(epoch.Unix()+int64(n*seconds), 0).UTC().Format(time.DateTime))
		default:
			labels = append(labels, strconv.FormatFloat(n, 'f', -1, 64))
		}
	}
	return labels
}

// applyFlags applies a variable of quality flags, which may be characters or numbers, to a column.
//
// Argo flags all raw chlorophyll and oxygen as 3, "probably bad", until they have been adjusted. In such a column
// that flag therefore rejects nothing, unless some values have the better flags 1 or 2.
func (t *table) applyFlags(c *column, flags *variable) {
	isRawBiogeochemical := c.rank != rankAdjusted && (c.role == food || c.role == oxygen)
	if t.format == formatArgo && isRawBiogeochemical && !strings.ContainsAny(string(flags.data), "12") {
		c.flags.badFlags = argoRawBadFlags
	}
	for i, v := range c.values {
		flag := string(flags.data[i : i+1])
		if flags.kind != ncChar {
			flag = strconv.FormatFloat(flags.number(i), 'f', -1, 64)
		}
		c.values[i] = c.flags.applyFlag(v, flag)
	}
}

// fillAdjustedPressure fills the gaps in the adjusted pressure from the raw pressure. A float's cycle may have
// several profiles, of which only some have been adjusted, and the others would have no depths.
func (t *table) fillAdjustedPressure() {
	columns := t.columnsWith(pressure)
	if len(columns) < 2 || columns[1].rank != rankAdjusted {
		return
	}
	for i, p := range columns[1].values {
		if math.IsNaN(p) {
			columns[1].values[i] = columns[0].values[i]
		}
	}
}
