package cast

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

func TestEveryFormatGivesTheSameOcean(t *testing.T) {
	for name, content := range samples {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), name)
			if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
				t.Fatal(err)
			}
			casts, err := Read(path, Options{})
			if err != nil || len(casts) != 1 {
				t.Fatalf("got %d casts: %v", len(casts), err)
			}
			c := casts[0]
			if c.Name+filepath.Ext(name) != name || c.Date != schema.Days(2013, 7, 12) || c.Latitude != 39.5 || c.Longitude != -20.25 {
				t.Errorf("got %s on day %g at %g, %g", c.Name, c.Date, c.Latitude, c.Longitude)
			}
			checkProfile(t, c, water.Temperature, trueTemperature, 0.03, 0)
			checkProfile(t, c, water.Food, trueFood, 0.01, 0)
			checkProfile(t, c, water.Light, trueLight, 0, 0.01)
			checkProfile(t, c, water.Oxygen, trueOxygen, 0.7, 0)
		})
	}
}

func TestSpreadsheet(t *testing.T) {
	book := excelize.NewFile()
	err := book.SetSheetRow("Sheet1", "B2", &[]string{"Depth (m)", "Temperature (°F)"})
	for i, row := range [][]float64{{0, 68}, {100, 50}} {
		err = errors.Join(err, book.SetSheetRow("Sheet1", fmt.Sprint("B", 3+i), &row))
	}
	file, saveErr := book.WriteToBuffer()
	if err := errors.Join(err, saveErr); err != nil {
		t.Fatal(err)
	}
	if got := valueAt(t, mustParse(t, file.String(), nil)[0], water.Temperature, 50); got != 15 {
		t.Errorf("got %g °C, want 15", got)
	}
}

func TestTheSheetWithTheCastIsFound(t *testing.T) {
	day := time.Date(2013, 7, 12, 0, 0, 0, 0, time.UTC)
	header := []any{"date", "depth", "temp"}
	cover := [][]any{{"Exported on", day}, {"depth", "metres below the surface"}, {"temp", "from the CTD"}}
	good := [][]any{header, {day, 0, 20}, {day, 100, 10}}
	workbook := func(sheets ...[][]any) []byte {
		book := excelize.NewFile()
		for n, rows := range sheets {
			name := fmt.Sprint("Sheet", n+1)
			_, err := book.NewSheet(name)
			for i, row := range rows {
				err = errors.Join(err, book.SetSheetRow(name, fmt.Sprint("A", i+1), &row))
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		file, err := book.WriteToBuffer()
		if err != nil {
			t.Fatal(err)
		}
		return file.Bytes()
	}

	c := mustParse(t, string(workbook(cover, nil, good)), nil)[0]
	if got := valueAt(t, c, water.Temperature, 50); got != 15 || c.Date != schema.Days(2013, 7, 12) {
		t.Errorf("got %g °C on day %g", got, c.Date)
	}
	checkNotes(t, c, `only the sheet "Sheet3" is read`)

	// A mistake in a sheet that has a header must be reported, even though a later sheet could be read.
	_, err := parse("test.xlsx", workbook([][]any{header, {day, 0, 20}, {day, "1,000", 4}}, good), Options{})
	if err == nil || !strings.Contains(err.Error(), "is ambiguous") {
		t.Errorf("got %v", err)
	}
}

func TestStations(t *testing.T) {
	profile := func(format string, shift float64) string {
		return rowsEvery(100, func(z float64) string { return fmt.Sprintf(format, z, trueTemperature(z)+shift, int(z/100)) })
	}
	for _, c := range []struct {
		name, content string
		columns       map[string]string
		want          []string
	}{
		{"by the columns that differ", "cruise,station,depth,temp,n\n" + profile("X,A,%g,%g,%d", 0) + profile("X,B,%g,%g,%d", 1), nil, []string{"A", "B"}},
		{"by station and cast", "station,cast,depth,temp,n\n" + profile("1,1,%g,%g,%d", 0) + profile("1,2,%g,%g,%d", 1) + profile("2,1,%g,%g,%d", 2), nil, []string{"1-1", "1-2", "2-1"}},
		{"a station visited twice", "station,date,depth,temp,n\n" + profile("A,2020-01-01,%g,%g,%d", 0) + profile("A,2020-02-01,%g,%g,%d", 1), nil, []string{"A 2020-01-01", "A 2020-02-01"}},
		{"a time in every row", "depth,temp,time\n" + profile("%g,%g,2020-01-01T10:0%d", 0) + profile("%g,%g,2020-01-01T11:0%d", 1), nil, []string{"test 2020-01-01 #1", "test 2020-01-01 #2"}},
		{"an event in every row", "depth,temp,event\n" + profile("%g,%g,%d", 0), nil, []string{"test"}},
		{"no known column", "dive,depth,temp,n\n" + profile("p,%g,%g,%d", 0) + profile("q,%g,%g,%d", 1), nil, []string{"test #1", "test #2"}},
		{"two casts at a station", "station,depth,temp,n\n" + profile("A,-%g,%g,%d", 0) + profile("A,-%g,%g,%d", 1), nil, []string{"A #1", "A #2"}},
		{"a name in another case", "station,depth,temp,n\n" + strings.Replace(profile("bank,%g,%g,%d", 0), "bank,200", "Bank,200", 1) + profile("B,%g,%g,%d", 1), nil, []string{"bank", "B"}},
		{"the user's column", "dive,depth,temp,n\n" + profile("p,%g,%g,%d", 0) + profile("q,%g,%g,%d", 1), map[string]string{"station": "dive"}, []string{"p", "q"}},
	} {
		var names []string
		for i, cast := range mustParse(t, c.content, c.columns) {
			names = append(names, cast.Name)
			if got := valueAt(t, cast, water.Temperature, 200); math.Abs(got-trueTemperature(200)-float64(i)) > 1e-3 {
				t.Errorf("%s: %s has %g °C at 200 m", c.name, cast.Name, got)
			}
		}
		if !slices.Equal(names, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, names, c.want)
		}
	}
	for _, records := range []bool{false, true} {
		casts := mustParse(t, argoFile(3, records), nil)
		if len(casts) != 3 || casts[2].Name != "3" || casts[2].Date != casts[0].Date+20 {
			t.Fatalf("three cycles of a float gave %d casts", len(casts))
		}
		checkProfile(t, casts[2], water.Oxygen, trueOxygen, 0.7, 0)
	}
	checkNotes(t, mustParse(t, "station,depth,temp\nA,0,9\nA,9,8\nA,20,7\nB,0,\nB,9,\n", nil)[0], `left out station "B"`)
}

func TestOnlyRepeatedDepthsMakeAnotherCast(t *testing.T) {
	down := []float64{0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100}
	up := slices.Clone(down)
	slices.Reverse(up)
	table := func(passes ...[]float64) string {
		text := "depth,temp\n"
		for _, z := range slices.Concat(passes...) {
			text += fmt.Sprintf("%g,%g\n", z, trueTemperature(z))
		}
		return text
	}
	for _, c := range []struct {
		name, content string
		want          int
	}{
		{"a deep cast and a shallow one", table(down, down[:5]), 2},
		{"bottles, the deepest first", table(up, up[6:], up), 3},
		{"an upcast", table(down, up), 1},
		{"a glitch", table(down[:6], []float64{0, 0, 0}, down[6:]), 1},
		{"a stray bottle", table(down, []float64{35}), 1},
		{"the deep half first", table(down[5:], down[:5]), 1},
		{"one quantity after another", "depth,temp,chl\n0,9,\n10,8,\n20,7,\n30,6,\n0,,1\n10,,2\n20,,1\n30,,0\n", 1},
	} {
		if got := len(mustParse(t, c.content, nil)); got != c.want {
			t.Errorf("%s gave %d casts, want %d", c.name, got, c.want)
		}
	}
	checkNotes(t, mustParse(t, table(down, down), nil)[1], "one of 2 casts", "station=none")
	checkNotes(t, mustParse(t, table(down, down), map[string]string{"station": "none"})[0], "read 22 rows")
	checkNotes(t, mustParse(t, table(down, up, down, up), nil)[0], "the depth goes down 2 times")
}

func TestNamesThatImplyAUnit(t *testing.T) {
	for _, c := range []struct {
		content string
		note    string
	}{
		{"prDM,depSM,t090C,sbeox0Mm_Kg\n0,0,20,200\n150,100,10,100\n", `depth: from "depSM`},
		{"DepSF,T090F,Sbeox0ML/L\n0,68,4.5903\n328.084,50,2.2951\n", "converted"},
		{"Pressure,Sea pressure,temp,O2 [~$m~#mol/kg]\n10.1,0,20,200\n110.9,100.8,10,100\n", `from "Sea pressure"`},
	} {
		cast := mustParse(t, c.content, nil)[0]
		temperature, oxygen := valueAt(t, cast, water.Temperature, 50), valueAt(t, cast, water.Oxygen, 50)
		if math.Abs(temperature-15) > 0.01 || math.Abs(oxygen-150) > 0.1 {
			t.Errorf("%q gave %g °C and %g µmol/kg at 50 m", c.content, temperature, oxygen)
		}
		checkNotes(t, cast, c.note)
	}
}

func TestTheInstrumentsDateIsPreferredToATypedOne(t *testing.T) {
	const typed, rest = "** Date: 2020-01-13\n** Latitude: 59 30 N\n", "# name 0 = prDM: Pressure [db]\n# name 1 = t090C: Temperature [deg C]\n*END*\n1 9\n9 8\n"
	c := mustParse(t, typed+"# start_time = Jan 13 2021 13:46:18\n"+rest, nil)[0]
	if c.Date != schema.Days(2021, 1, 13) || c.Latitude != 59.5 {
		t.Errorf("got day %g at latitude %g", c.Date, c.Latitude)
	}
	checkNotes(t, c, "the operator typed 2020-01-13")
	if c := mustParse(t, typed+"# start_time = Jan 13 1920 13:46:18\n"+rest, nil)[0]; c.Date != schema.Days(2020, 1, 13) {
		t.Errorf("got day %g", c.Date)
	}
}

func TestAGuessedEncodingIsNotedWhereItShows(t *testing.T) {
	casts := mustParse(t, "station,depth,temp\nS\xf8r,0,9\nS\xf8r,9,8\nS\xf8r,20,7\nNord,0,9\nNord,9,8\nNord,20,7\n", nil)
	checkNotes(t, casts[0], "Windows-1252")
	if casts[0].Name != "Sør" || strings.Contains(strings.Join(casts[1].Notes, " "), "1252") {
		t.Errorf("got %s, and the notes %q", casts[0].Name, casts[1].Notes)
	}
}

func TestUntidyCells(t *testing.T) {
	c := mustParse(t, "note;date;lat;depth;temp\n\"two\nlines\";03/04/2024;n/a;0;20,5\n5\" net;03/04/2024;1,75e1;1 000;4,5\n;03/04/2024;1,75e1;2000;broken\n", nil)[0]
	if got := valueAt(t, c, water.Temperature, 500); got != 12.5 || c.Latitude != 17.5 {
		t.Errorf("got %g °C at latitude %g", got, c.Latitude)
	}
	checkNotes(t, c, `no date: "03/04/2024" is unclear`, `such as "broken" on line 5`)
}

func TestDecimalMarksThatOtherCellsProve(t *testing.T) {
	for _, content := range []string{
		"depth;temp\n1.000;19.500\n3.000;10.500\n",
		"depth;temp\n1,000;19,5\n3,000;10,5\n",
		"depth;temp\n1,000;19,5\n2,000;-999.9\n3,000;10,5\n",
	} {
		if got := valueAt(t, mustParse(t, content, nil)[0], water.Temperature, 2); got != 15 {
			t.Errorf("%q gave %g °C at 2 m, want 15", content, got)
		}
	}
}

func TestColumns(t *testing.T) {
	const table = "depth,temp_a,temp_b,oxygen,chl,fluor\n0,20,10,5,1,7\n50,10,5,4,2,3\n"
	c := mustParse(t, table, map[string]string{"temperature": "TEMP_B"})[0]
	if got := valueAt(t, c, water.Temperature, 0); got != 10 || c.Oxygen.Measured() {
		t.Errorf("got %g °C, and oxygen %v", got, c.Oxygen.Values)
	}
	checkNotes(t, c, `could be in ml/l or mg/l; give its unit with columns, as in oxygen="oxygen [ml/l]"`, `"fluor" could be meant too; choose with columns`)

	c = mustParse(t, table, map[string]string{"temperature": "none", "food": "fluor", "oxygen": "oxygen [ml/l]"})[0]
	if c.Temperature.Measured() || valueAt(t, c, water.Food, 0) != 7 || math.Abs(valueAt(t, c, water.Oxygen, 0)-217.85) > 0.01 {
		t.Errorf("got %+v", c)
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	truncated := func(name string, bytes int) string { return samples[name][:len(samples[name])-bytes] }
	for _, c := range []struct {
		content string
		columns map[string]string
		want    string
	}{
		{"", nil, "is empty"},
		{"name,age\nx,3\n", nil, `no column of depth or pressure among "name", "age"`},
		{"depth,salinity\n0,35\n", nil, "no column of temperature, food, light or oxygen"},
		{"depth,temp\n", nil, "no rows"},
		{"depth,temp\n0,98\n5,99\n", nil, "values that no sea has"},
		{"depth,temp\n5,9\n5,8\n", nil, "is the same in every row"},
		{"depth [furlong],temp\n0,9\n5,8\n", nil, "unknown unit"},
		{"depth,temp\n0,9\n5,8,1\n", nil, "test.txt:3: has 3 values where the header names 2"},
		{"depth;temp\n0;9\n1,000;4\n", nil, `test.txt:3: "1,000" is ambiguous`},
		{"depth;temp\n0;9,5\n1.000;4\n", nil, `test.txt:3: "1.000" has a point`},
		{"depth;temp\n0;9\n1.000;4\n", nil, `test.txt:3: "1.000" is ambiguous in a table with semicolons`},
		{"depth;temp\n1.000;9\n1.250,5;4\n", nil, `test.txt:2: "1.000" has a point`},
		{"depth,temp_x,temp_y\n0,20,10\n50,10,5\n", nil, `temperature could be "temp_x" or "temp_y", which disagree; choose with columns`},
		{"depth,temp\n0,9\n5,8\n", map[string]string{"food": "chl"}, `has no column "chl", which columns gives for food; it has "depth", "temp"`},
		{seaBirdHeader[:300], nil, "ends before the *END*"},
		{truncated("seabird.cnv", 30), nil, "test.txt:119: has 7 values where the header names 11"},
		{"# name 0 = prDM: Pressure [db]\n# name 1 = t090C: Temperature [deg C]\n*END*\n      1.000    19.7225\n      2.000    1", nil, "ends in the middle of a number"},
		{truncated("exchange.csv", 9), nil, "has no END_DATA"},
		{truncated("erddap.csv", 12), nil, "ends in the middle of a row"},
		{samples["erddap.csv"] + "2013-07", nil, "ends in the middle of a row"},
		{samples["pangaea.tab"] + "X-2", nil, "ends in the middle of a row"},
		{samples["odv.txt"][:20], nil, "ends inside its ODV comments"},
		{samples["pangaea.tab"][:60], nil, "ends inside its PANGAEA description"},
		{truncated("argo.nc", 100), nil, "cut short"},
		{samples["argo.nc"][:100], nil, "cut short"},
		{"\x89HDF\r\n", nil, "only classic NetCDF"},
		{"<!DOCTYPE html>\n", nil, "is a web page"},
	} {
		_, err := parse("test.txt", []byte(c.content), Options{Columns: c.columns})
		if _, bad := errors.AsType[*input.Error](err); !bad || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	if _, err := Read("any", Options{Columns: map[string]string{"fod": "x"}}); err == nil || !strings.Contains(err.Error(), "did you mean food?") {
		t.Errorf("got %v", err)
	}
}

// fuzz runs [checkValidOrRefused], seeded with the samples that have the given extensions.
func fuzz(f *testing.F, endings ...string) {
	for name, content := range samples {
		if slices.Contains(endings, filepath.Ext(name)) {
			f.Add([]byte(content))
		}
	}
	f.Fuzz(checkValidOrRefused)
}

// checkValidOrRefused checks that a file gives either valid casts or an [input.Error].
func checkValidOrRefused(t *testing.T, data []byte) {
	casts, err := parse("fuzz", data, Options{})
	if _, bad := errors.AsType[*input.Error](err); bad == (len(casts) > 0) || bad && strings.Contains(err.Error(), "gives no usable cast") {
		t.Fatalf("got %d casts and %v from %.2000q", len(casts), err, data)
	}
	for _, c := range casts {
		if len(c.Depth) > maxGridDepths || c.Depth[len(c.Depth)-1] < minGridBottom {
			t.Fatalf("got the depths %v", c.Depth)
		}
	}
}

// The fuzzers change bytes, which seldom gets extreme numbers as far as the cleaning. This test writes them into
// tables that are otherwise valid.
func TestExtremeNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	odd := []float64{0, 0, 1, -1, 5, 30, 300, 1e-4, 1e-200, 5e-324, 1e20, -999, 11000, math.NaN()}
	for range 300 {
		table := "depth,temp,food,light [lux],o2 [uM]\n"
		z, step, oddShare := 0.0, []float64{1e-4, 0.3, 1, 10, 150}[random.IntN(5)], random.Float64()*random.Float64()
		for range 1 + random.IntN(30) {
			z += 2 * step * random.Float64()
			for i, v := range []float64{z, trueTemperature(z), trueFood(z), 100 * trueLight(z), trueOxygen(z)} {
				if random.Float64() < oddShare {
					v = odd[random.IntN(len(odd))]
				}
				table += fmt.Sprintf("%g%c", v, ",,,,\n"[i])
			}
		}
		checkValidOrRefused(t, []byte(table))
	}
}

func FuzzSeaBird(f *testing.F) { fuzz(f, ".cnv") }
func FuzzNetCDF(f *testing.F)  { fuzz(f, ".nc") }
func FuzzTables(f *testing.F) {
	f.Add([]byte("depth,chl,par,o2\n0,1,900,200\n10,3,400,190\n50,1,9,100\n200,0.1,0,20\n300,0.1,0,30\n"))
	fuzz(f, ".csv", ".txt", ".tab", ".tsv", ".int")
}
