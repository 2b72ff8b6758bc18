package sweep_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// loadCases reads a sweep whose cases are a file with the given table. options are further keys under `cases`.
func loadCases(t *testing.T, table, options string) (*sweep.Sweep, error) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "cases.csv"), []byte(table), 0o666); err != nil {
		t.Fatal(err)
	}
	text := "model: continuous\ncases: {file: cases.csv, labels: [site], " + options + "}"
	return sweep.Parse(filepath.Join(dir, "sweep.yaml"), []byte(text), testkit.Models)
}

// cleanTable is a table of cases in the plainest form. Its second label, NA, must not be taken for a missing value.
const cleanTable = "site,latitude,P_bar,date\nPlön,-20.5,1e-06,2017-05-03\nNA,1.125,2.5e-07,2017-12-25\n"

func utf16(order unicode.Endianness, mark unicode.BOMPolicy) string {
	text, _ := unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(cleanTable, ",", "\t"))
	return text
}

// editedTable returns cleanTable with replacements, given as pairs of old and new text.
func editedTable(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTable) }

// savedForms holds cleanTable as people and programs save it. Each form must give the same points.
var savedForms = map[string]string{
	"byte-order mark":   "\ufeff" + cleanTable,
	"UTF-16 LE":         utf16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16 BE":         utf16(unicode.BigEndian, unicode.UseBOM),
	"UTF-16, no mark":   utf16(unicode.LittleEndian, unicode.IgnoreBOM),
	"CRLF":              editedTable("\n", "\r\n"),
	"CR":                editedTable("\n", "\r"),
	"semicolons":        editedTable(",", ";", ".", ","),
	"tabs":              editedTable(",", "\t", ".", ","),
	"spaces":            editedTable(",", "  "),
	"Excel's sep line":  "sep=;\n" + editedTable(",", ";"),
	"stray spaces":      editedTable(",", " ,\u00a0", "\n", " \n"),
	"padded quotes":     editedTable("Plön", ` "Plön" `),
	"blank rows":        "\n" + editedTable("\n", "\n,,,\n\n"),
	"title":             "Sites by latitude and date,,,\n\n" + cleanTable,
	"comments":          "# made by hand\n" + cleanTable + "# the end\n",
	"NumPy header":      "# " + cleanTable,
	"trailing commas":   editedTable("\n", ",,\n"),
	"pandas index":      editedTable("site", ",site", "Plön", "0,Plön", "NA", "1,NA"),
	"pandas, twice":     editedTable("site", ",Unnamed: 0,site", "Plön", "0,0,Plön", "NA", "1,1,NA"),
	"R write.csv":       editedTable("site", `"","site"`, "Plön", `"1","Plön"`, "NA", `"2","NA"`),
	"R write.table":     editedTable(",", " ", "Plön", `"1" "Plön"`, "NA", `"2" "NA"`),
	"case and symbols":  editedTable("site", "SITE", "latitude", "Latitude", "P_bar", "P̄"),
	"typographic minus": editedTable("-20", "−20", "e-06", "E−06"),
	"decomposed accent": editedTable("ö", "o\u0308"),
	"day first":         editedTable("2017-05-03", "03/05/2017", "2017-12-25", "25/12/2017"),
	"month first":       editedTable("2017-05-03", "5/3/2017", "2017-12-25", "12/25/2017"),
	"month names":       editedTable("2017-05-03", "03-May-2017", "2017-12-25", `"December 25th, 2017"`),
	"timestamps":        editedTable("2017-05-03", "2017-05-03 00:00:00", "2017-12-25", "20171225"),
	"commented rows":    editedTable("NA", "#shelf,1,1,2017-01-01\n # \"bank,2,2,2017-01-01\nNA"),
	"a quoted comment":  editedTable("NA", "\"# from here on, winter\",,,\nNA"),
	"commented header":  "#site,latitude,P_bar,date\n" + cleanTable,
	"a row of units":    editedTable("Plön", ",degrees N,1/m2,yyyy-mm-dd\nPlön"),
	"dashes for units":  editedTable("Plön", ",-,-,\nPlön"),
	"bracketed units":   editedTable("Plön", "[-],(°),[ind/m²],\nPlön"),
	"a repeated row":    cleanTable + "NA,1.1250,2.5e-07,2017-12-25\n",
}

func TestCasesAsPeopleSaveThem(t *testing.T) {
	const want = `site="Plön" latitude=-20.5 P_bar=1e-06 date=2017-05-03; site="NA" latitude=1.125 P_bar=2.5e-07 date=2017-12-25`
	for name, table := range savedForms {
		if s, err := loadCases(t, table, ""); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := describe(s); got != want {
			t.Errorf("%s: %s", name, got)
		}
	}
}

// refusedForms are tables that must be refused with an error that contains refusal. Where there is an option, the error
// must suggest it, and with it the table must give the points want.
var refusedForms = []struct{ table, refusal, option, want string }{
	{"site,U\nPl\xf6n,1", ":2: row 1, column site: the file is not UTF-8", "encoding: windows-1252", `site="Plön" U=1`},
	{"site;U\na;1,000", `:2: row 1, column U: "1,000" is ambiguous`, "decimal: comma", `site="a" U=1`},
	{"site;U\na;1.250", `:2: row 1, column U: "1.250" is ambiguous`, "decimal: point", `site="a" U=1.25`},
	{"site,date\na,03/05/2017", ":2: row 1, column date: \"03/05/2017\" is ambiguous", "dates: month_first",
		`site="a" date=2017-03-05`},
	{table: "site,U\na,\"1,000\"", refusal: "ambiguous"},
	{table: "site;U;cloud\na;0,5;1.000", refusal: `column cloud: "1.000" is ambiguous`},
	{table: "site;U;cloud\na;0,5;1.5\nb;1;1,000",
		refusal: `:3: row 2, column cloud: "1,000" is ambiguous; write 1000 or 1.000`},
	{table: "site,date\na,ambiguous", refusal: `column date: "ambiguous" is not a date`},
	{table: "site,U\na,010", refusal: "ambiguous"},
	{table: "site,U\na,1\n\nb,", refusal: ":4: row 2, column U: the cell is empty"},
	{table: "site,U\na", refusal: ":2: row 1, column U: the cell is empty"},
	{table: "site,U\n\"a\nb\",1\nc,NA", refusal: `:4: row 2, column U: "NA" is a missing value`},
	{table: "site,U\na,0,5", refusal: ":2: column 3 holds \"5\" but has no name"},
	{table: "site,U\n\"a,1\nb,2", refusal: ":2: a quoted cell is not closed"},
	{table: "site,date\na,42858", refusal: "is not a date"},
	{table: "site,date\na,2017-02-30", refusal: "is not a date"},
	{table: "site,date\na,2017-05-03 14:00", refusal: "time of day"},
	{table: "site,latitud\na,1", refusal: ":1: model continuous has no parameter \"latitud\"; did you mean latitude?"},
	{table: "site,U (m/s)\na,1", refusal: "did you mean U?"},
	{table: "site,U,u\na,1,2", refusal: ":1: U is given twice"},
	{table: "site,U\n#a,1", refusal: "every row is a comment"},
	{table: "U,site\n#DIV/0!,a\n1,b", refusal: `:2: row 1, column U: "#DIV/0!" is not a number`},
	{table: "U,site\n1,a\n#N/A,b", refusal: "missing value"},
	{table: "site,cloud\n,%\na,0.5", refusal: `:2: the row of units gives "%" for cloud, which has no unit`},
	{table: "site,U\na,1 m\nb,2", refusal: `:2: row 1, column U: "1 m" is not a number`},
	{table: "site,U\na,NA\nb,2", refusal: "missing value"},
	{table: "site,U,cloud\na,high,0.5\nb,2,0.5", refusal: `"high" is not a number`},
	{table: "U\n1", refusal: `has no column "site"`},
	{table: "site,U\n", refusal: "no rows"},
	{table: "", refusal: "is empty"},
	{table: "PK\x03\x04", refusal: "save it as CSV"},
}

func TestAmbiguousOrInvalidCasesAreRefused(t *testing.T) {
	for _, c := range refusedForms {
		if _, err := loadCases(t, c.table, ""); err == nil || !strings.Contains(err.Error(), c.refusal) ||
			!strings.Contains(err.Error(), c.option) {
			t.Errorf("%q: got %v, want %s", c.table, err, c.refusal)
		}
		if c.option != "" {
			if got := describe(testkit.Must(loadCases(t, c.table, c.option))(t)); got != c.want {
				t.Errorf("%q with %s: %s", c.table, c.option, got)
			}
		}
	}
}

func TestOneColumnProvesTheDecimalCommaOfAnother(t *testing.T) {
	s := testkit.Must(loadCases(t, "site;U;latitude\na;0,5;1,250\n", ""))(t)
	if got := describe(s); !strings.Contains(got, "latitude=1.25") {
		t.Error(got)
	}
}

func TestOnlyAnAmbiguousDateGetsAdviceOnTheOrder(t *testing.T) {
	if _, err := loadCases(t, "site,date\na,ambiguous", ""); err == nil || strings.Contains(err.Error(), "day_first") {
		t.Error(err)
	}
}

func TestALabelInQuotesIsNoComment(t *testing.T) {
	s := testkit.Must(loadCases(t, "site,U\n\"#1\",1\n#2,2\n", ""))(t)
	if describe(s) != `site="#1" U=1` || len(s.Warnings) != 1 ||
		!strings.Contains(s.Warnings[0], ":3: passed over 1 row(s) that start with #") {
		t.Error(describe(s), s.Warnings)
	}
}

func TestCasesFromAWorkbookInTheHomeDirectory(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	book := excelize.NewFile()
	testkit.Must(book.NewSheet("Sites"))(t)
	for i, row := range [][]any{
		{"Sites, by latitude"}, {}, {"site", "latitude", "date"}, {"", "degrees"},
		{"Plön; north", 1.125, time.Date(2017, 5, 3, 0, 0, 0, 0, time.UTC)}, {"#old site", 3, 42858},
		{`"#2"`, "−20.5", 43094},
	} {
		if err := book.SetSheetRow("Sites", fmt.Sprint("B", i+1), &row); err != nil {
			t.Fatal(err)
		}
	}
	if err := book.SaveAs(filepath.Join(home, "cases.xlsx")); err != nil {
		t.Fatal(err)
	}
	s := testkit.Parse(t, "model: continuous\ncases: {file: ~/cases.xlsx, sheet: sites, labels: [site]}")
	if got := describe(s); got != `site="Plön; north" latitude=1.125 date=2017-05-03; site="#2" latitude=-20.5 date=2017-12-25` {
		t.Error(got)
	}
	checkErrorOrRoundTrip(t, s, nil)
	_, err := sweep.Parse("sweep.yaml", []byte("model: continuous\ncases: ~/cases.xlsx"), testkit.Models)
	if err == nil || !strings.Contains(err.Error(), `sheet: "Sites"`) {
		t.Errorf("a first sheet without a table gives %v", err)
	}
}

func TestADanglingLinkIsReportedAsSuch(t *testing.T) {
	dir := t.TempDir()
	if err := os.Symlink("gone.csv", filepath.Join(dir, "cases.csv")); err != nil {
		t.Skip(err)
	}
	_, err := sweep.Parse(filepath.Join(dir, "sweep.yaml"), []byte("model: habitat\ncases: cases.csv"), testkit.Models)
	if err == nil || !strings.Contains(err.Error(), "a link to gone.csv, which does not exist") {
		t.Error(err)
	}
}

func TestOversizedFilesAreRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sweep.yaml")
	if err := os.WriteFile(path, []byte("model: habitat\n"+strings.Repeat("#", 4<<20)), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := sweep.Load(path, testkit.Models); err == nil || !strings.Contains(err.Error(), "limit of 4 MiB") {
		t.Error(err)
	}
	if _, err := loadCases(t, "site,U\n"+strings.Repeat("a,1\n", 1_000_001), ""); err == nil ||
		!strings.Contains(err.Error(), "limit of 1000000 rows") {
		t.Error(err)
	}
}

func FuzzCases(f *testing.F) {
	for _, table := range savedForms {
		f.Add(table)
	}
	for _, c := range refusedForms {
		f.Add(c.table)
	}
	f.Fuzz(func(t *testing.T, table string) {
		s, err := loadCases(t, table, "")
		checkErrorOrRoundTrip(t, s, err)
	})
}
