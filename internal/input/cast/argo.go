package cast

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// readNetCDF reads Argo's profile files, and others that are laid out like them: the measurements
// share their dimensions with pressure or depth, and the last of those runs down a profile.
func (t *table) readNetCDF(data []byte) error {
	f, err := parseNetCDF(data)
	if err != nil {
		return t.file.Errorf("%v", err)
	}
	t.format = "NetCDF"
	if f.find("PLATFORM_NUMBER") != nil && f.find("CYCLE_NUMBER") != nil {
		t.format, t.isArgo = "Argo NetCDF", true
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
	for _, c := range t.used {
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

func (f *netCDF) find(name string) *variable {
	if i := slices.IndexFunc(f.variables, func(v *variable) bool { return v.name == name }); i >= 0 {
		return f.variables[i]
	}
	return nil
}

// verticalVariable returns the largest variable of depth or pressure.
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

// numbers unpacks a variable, with NaN for its fill value.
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
		if values[i] = float64(n*scale) + offset; n == fill || n == missing || isNotFinite(values[i]) {
			values[i] = math.NaN()
		}
	}
	return values
}

// labels returns a variable's strings, or its numbers as text, with times as dates.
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
	epoch, err := time.Parse("2006-1-2", strings.FieldsFunc(since+" ?", func(r rune) bool { return r == ' ' || r == 'T' })[0])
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

// applyFlags heeds flags that are characters or numbers. Argo marks all raw chlorophyll and oxygen as
// "probably bad" until they are adjusted, so there that flag condemns nothing unless some values are good.
func (t *table) applyFlags(c *column, flags *variable) {
	if t.isArgo && c.rank != rankAdjusted && (c.role == food || c.role == oxygen) && !strings.ContainsAny(string(flags.data), "12") {
		c.flags.badFlags = "49"
	}
	for i, v := range c.values {
		flag := string(flags.data[i : i+1])
		if flags.kind != ncChar {
			flag = strconv.FormatFloat(flags.number(i), 'f', -1, 64)
		}
		c.values[i] = c.flags.applyFlag(v, flag)
	}
}

// fillAdjustedPressure fills the adjusted pressure from the raw one, since only some of a cycle's profiles may be adjusted.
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
