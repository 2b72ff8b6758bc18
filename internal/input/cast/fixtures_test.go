package cast

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/water"
)

// These functions define the synthetic ocean that the tests write to files and expect to read back. It has a
// thermocline, a deep chlorophyll maximum and an oxygen minimum.
func trueTemperature(z float64) float64 { return 8 + 14/(1+math.Exp((z-80)/25)) }
func trueFood(z float64) float64        { return 1.5 * bell((z-60)/25) }
func trueLight(z float64) float64       { return math.Exp(-0.05 * z) }
func trueOxygen(z float64) float64      { return 220 - 190*bell((z-250)/90) }

func bell(x float64) float64 { return math.Exp(-x * x) }

// rowsEvery returns one line for every step metres from 0 to 400 m.
func rowsEvery(step float64, line func(z float64) string) string {
	var b strings.Builder
	for z := 0.0; z <= 400; z += step {
		b.WriteString(line(z) + "\n")
	}
	return b.String()
}

// oceanRows formats a row of the synthetic ocean for every 4 m: depth, temperature, food, light and oxygen. To give
// them other units, depth is multiplied by depthScale and oxygen is divided by perUnit.
func oceanRows(format string, depthScale, perUnit float64) string {
	return rowsEvery(4, func(z float64) string {
		return fmt.Sprintf(format, z*depthScale, trueTemperature(z), trueFood(z), 1500*trueLight(z), trueOxygen(z)/perUnit)
	})
}

const decibarsPerMetre = 1.0087 // in the upper 400 m at mid-latitudes

const seaBirdHeader = `* Sea-Bird SBE 9 Data File:
* NMEA Latitude = 39 30.00 N
* NMEA Longitude = 020 15.00 W
* NMEA UTC (Time) = Jul 12 2013  12:59:28
# nvalues = 101
# name 0 = prDM: Pressure, Digiquartz [db]
# name 1 = gsw_ctA0: Conservative Temperature [ITS-90, deg C]
# name 2 = t090C: Temperature [ITS-90, deg C]
# name 3 = wetCDOM: Fluorescence, WET Labs CDOM [mg/m^3]
# name 4 = flECO-AFL: Fluorescence, WET Labs ECO-AFL/FL [mg/m^3]
# name 5 = par: PAR/Irradiance, Biospherical/Licor
# name 6 = sbeox0V: Oxygen raw, SBE 43 [V]
# name 7 = oxsatML/L: Oxygen Saturation, Weiss [ml/l]
# name 8 = sbeox0ML/L: Oxygen, SBE 43 [ml/l], WS = 2
# name 9 = sigma-` + "\xe9" + `00: Density [sigma-theta, Kg/m^3]
# name 10 = flag:  0.000e+00
# bad_flag = -9.990e-29
*END*
`

// samples holds the synthetic ocean in every format, by file name. Each has the quirks of real files in its format.
// For example, some fields of the .cnv touch.
var samples = map[string]string{
	"seabird.cnv": seaBirdHeader + oceanRows("%11.3f    30.0000%11.4f     9.0000%11.4f%11.5e     2.5000     5.0000%11.4f    25.0000  0.000e+00", decibarsPerMetre, 43.57),
	"exchange.csv": "CTD,20040910SYNTH\n#DEPTH_TYPE : UNC\nNUMBER_HEADERS = 6\nDATE = 20130712\nTIME = 1259\nLATITUDE = 39.5\nLONGITUDE = -20.25\nDEPTH = 4142\n" +
		"CTDPRS,CTDPRS_FLAG_W,CTDTMP,CTDTMP_FLAG_W,CTDFLUOR,PAR,CTDOXY,CTDOXY_FLAG_W,\nDBAR,,ITS-90,,MG/M^3,UMOL/M^2/SEC,UMOL/KG,,\n" +
		oceanRows("%9.2f,2,%9.4f,6,%9.4f,%g,%9.1f,2", decibarsPerMetre, 1) + "410,2,30.0,4,0,-999,-999,9\nEND_DATA\n",
	"odv.txt": "//<Version>ODV Spreadsheet V4.0</Version>\nCruise\tStation\tType\tmon/day/yr\thh:mm\tLongitude [degrees_east]\tLatitude [degrees_north]\tBot. Depth [m]\t" +
		"DEPH [m]\tQV:SEADATANET\tTEMP [Celsius degree]\tQF\tCPHLPR01 [mg/m3]\tPAR [µE/m2/s]\tDOX2 [micromole/kg]\nX\t1\tC\t07/12/2013\t12:59\t339.75\t+39.5\t4915" +
		oceanRows("\t\t\t\t\t\t\t\t%g\t1\t%.3f\t0\t%.4f\t%g\t%.2f", 1, 1)[7:] + "\t\t\t\t\t\t\t\t410\t1\t30\t8\n",
	"pangaea.tab": "/* DATA DESCRIPTION:\nEvent(s):\tX-1 * LATITUDE: 39.5 * LONGITUDE: -20.25 * DATE/TIME: 2013-07-12T12:59:00\nSize:\t505 data points\n*/\n" +
		"Elevation [m]\tDepth water [m]\tTemp [°C]\tChl a [µg/l]\tPAR [µmol/m**2/s]\tO2 [µmol/l]\n" + oceanRows("-4000\t%g\t%.3f\t%.4f\t%g\t%.2f", 1, 1/1.025) + "-4000\t410\t?30\t\t\t\n",
	"erddap.csv": "time,latitude,longitude,z,sea_water_temperature,chlorophyll_a,par,dissolved_oxygen\nUTC,degrees_north,degrees_east,m,degree_C,mg m-3,,mg L-1\n" +
		oceanRows("2013-07-12T12:59:00Z,39.5,-20.25,%g,%.3f,%.4f,%g,%.4f", -1, 30.49) + "2013-07-12T12:59:00Z,39.5,-20.25,-410,NaN,NaN,NaN,NaN\n",
	"bcodmo.tsv": "cast\tISO_DateTime_UTC\tlat\tlon\tdepth_max\tpress\ttemp\tfluor\tpar\tO2_ml_L\n" +
		oceanRows("19\t2013-07-12T12:59\t39.5\t-20.25\t4747\t%.2f\t%.3f\t%.4f\t%g\t%.4f", decibarsPerMetre, 43.57) + "19\t2013-07-12T12:59\t39.5\t-20.25\t4747\t410\tnd\tnd\tnd\t-9\n",
	"spaces.int": "% Start_Date_Time [UTC]: 2013-07-12T12:59:00\n% Initial_Latitude [deg]: 39.5\n% Initial_Longitude [deg]: -20.25\n% PRES: Sea Pressure (sea surface - 0) [decibars]\n" +
		"% TE90: Temperature (1990 scale) [deg C]\n% FLOR: Fluorescence [mg/m^3]\n% OXYM: Dissolved Oxygen [µM]\n%\n  PRES  TE90  FLOR  PSAR  OXYM\n  ----  ----  ----  ----  ----\n" +
		oceanRows("  %.2f  %.3f  %.4f  %g  %.2f", decibarsPerMetre, 1/1.025),
	"german.csv": "Fahrt 12;;\nDate: 12 Jul 2013\nLatitude: N39 30\nLongitude: w20 15\nTiefe (ft);Temperatur (°C);Chlorophyll;PAR;O2 (µmol/kg)\n" +
		strings.ReplaceAll(oceanRows("%.2f;%.3f;%.4f;%g;%.2f", 1/0.3048, 1), ".", ","),
	"argo.nc": argoFile(1, false),
	"long.nc": argoFile(1, true),
}

// An ncVariable is a variable for [netCDFFile] to write. It has either numbers or text.
type ncVariable struct {
	name, unit string
	dimensions []uint32
	numbers    []float64
	text       string
}

// argoFile returns an Argo file with the given number of cycles, each of one profile. If records is set, the profiles
// run along the unlimited dimension. To test the choice of columns, TEMP_ADJUSTED is empty, the raw CHLA is twice the
// adjusted one, one temperature is flagged as bad, and all oxygen is flagged as probably bad.
func argoFile(profiles int, records bool) string {
	const n = 101
	along := func(f func(z float64) float64) []float64 {
		var values []float64
		for i := range n * profiles {
			values = append(values, f(4*float64(i%n)))
		}
		return values
	}
	each := func(first, step float64) (values []float64) {
		for i := range profiles {
			values = append(values, first+step*float64(i))
		}
		return values
	}
	one, two := []uint32{0}, []uint32{0, 1}
	temperatures := along(trueTemperature)
	temperatures[n-1] = 8.5
	return netCDFFile([]int{profiles, n, 8}, records, []ncVariable{
		{name: "PLATFORM_NUMBER", dimensions: []uint32{0, 2}, text: strings.Repeat("1234567 ", profiles)},
		{name: "CYCLE_NUMBER", dimensions: one, numbers: each(1, 1)},
		{name: "JULD", unit: "days since 1950-01-01 00:00:00 UTC", dimensions: one, numbers: each(23203.54, 10)},
		{name: "LATITUDE", dimensions: one, numbers: each(39.5, 0)},
		{name: "LONGITUDE", dimensions: one, numbers: each(-20.25, 0)},
		{name: "PRES", unit: "decibar", dimensions: two, numbers: along(func(z float64) float64 { return z * decibarsPerMetre })},
		{name: "TEMP", unit: "degree_Celsius", dimensions: two, numbers: temperatures},
		{name: "TEMP_QC", dimensions: two, text: strings.Repeat(strings.Repeat("1", n-1)+"4", profiles)},
		{name: "TEMP_ADJUSTED", unit: "degree_Celsius", dimensions: two, numbers: along(func(float64) float64 { return 99999 })},
		{name: "CHLA", unit: "mg/m3", dimensions: two, numbers: along(func(z float64) float64 { return 2 * trueFood(z) })},
		{name: "CHLA_ADJUSTED", unit: "mg/m3", dimensions: two, numbers: along(trueFood)},
		{name: "DOWNWELLING_PAR", unit: "microMoleQuanta/m^2/sec", dimensions: two, numbers: along(func(z float64) float64 { return 1500 * trueLight(z) })},
		{name: "DOXY", unit: "micromole/kg", dimensions: two, numbers: along(trueOxygen)},
		{name: "DOXY_QC", dimensions: two, text: strings.Repeat("3", n*profiles)},
	})
}

// netCDFFile returns a classic NetCDF file with dimensions of the given lengths. If records is set, the first
// dimension is unlimited.
func netCDFFile(lengths []int, records bool, variables []ncVariable) string {
	var out []byte
	word := func(values ...uint32) {
		for _, v := range values {
			out = binary.BigEndian.AppendUint32(out, v)
		}
	}
	pad := func(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }
	text := func(s string) {
		word(uint32(len(s)))
		out = pad(append(out, s...))
	}
	slabs := 1
	if records {
		slabs = lengths[0]
		lengths[0] = 0
	}
	out = append(out, "CDF\x01"...)
	word(uint32(slabs), 10, uint32(len(lengths)))
	for i, n := range lengths {
		text(fmt.Sprint("N", i))
		word(uint32(n))
	}
	word(0, 0, 11, uint32(len(variables)))
	var begins []int
	var contents [][]byte
	for _, v := range variables {
		text(v.name)
		word(uint32(len(v.dimensions)))
		word(v.dimensions...)
		word(12, 1)
		text("units")
		word(ncChar)
		text(v.unit)
		kind, content := uint32(ncChar), []byte(v.text)
		for _, x := range v.numbers {
			kind, content = ncDouble, binary.BigEndian.AppendUint64(content, math.Float64bits(x))
		}
		word(kind, 0, 0)
		begins, contents = append(begins, len(out)-4), append(contents, content)
	}
	for slab := range slabs {
		for i, content := range contents {
			if slab == 0 {
				binary.BigEndian.PutUint32(out[begins[i]:], uint32(len(out)))
			}
			size := len(content) / slabs
			out = pad(append(out, content[slab*size:][:size]...))
		}
	}
	return string(out)
}

func mustParse(t *testing.T, content string, columns map[string]string) []*water.Cast {
	t.Helper()
	casts, err := parse("test.txt", []byte(content), Options{Columns: columns})
	if err != nil {
		t.Fatal(err)
	}
	return casts
}

// valueAt interpolates a quantity at a depth in the same way as the models.
func valueAt(t *testing.T, c *water.Cast, q water.Quantity, z float64) float64 {
	t.Helper()
	s, err := water.NewStation(c)
	if err != nil || !c.Profile(q).Measured() {
		t.Fatalf("there is no %s (%v): %q", q, err, c.Notes)
	}
	if q == water.Light {
		return math.Exp(s.LogLightAt(c.Locate(z)))
	}
	return c.Profile(q).At(c.Locate(z))
}

// checkProfile compares a profile with the truth every 4 m, to an absolute plus a relative tolerance. It goes 20 m
// beyond the measurements, to check the extrapolation too.
func checkProfile(t *testing.T, c *water.Cast, q water.Quantity, truth func(float64) float64, absolute, relative float64) {
	t.Helper()
	for z := 0.0; z <= 420; z += 4 {
		want := truth(z)
		if q != water.Light {
			want = truth(min(z, 400))
		}
		if got := valueAt(t, c, q, z); !(math.Abs(got-want) <= absolute+relative*want) {
			t.Fatalf("%s at %g m is %g, want %g: %q", q, z, got, want, c.Notes)
		}
	}
}

// checkNotes checks that each of the parts occurs in the cast's notes.
func checkNotes(t *testing.T, c *water.Cast, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(c.Notes, "\n"), part) {
			t.Errorf("no note says %q: %q", part, c.Notes)
		}
	}
}
