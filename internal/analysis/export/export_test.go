package export

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/internal/testkit/models"
)

func init() { testkit.Models = append(testkit.Models, models.Lakes()...) }

// solve runs the sweeps one after another into one directory, and opens it.
func solve(t *testing.T, sweeps ...string) *dataset.Dataset {
	t.Helper()
	dir := t.TempDir()
	for _, text := range sweeps {
		testkit.Run(t, testkit.Parse(t, text), dir)
	}
	return testkit.Must(dataset.Open(dir))(t)
}

// write returns the content of an export.
func write(t *testing.T, d *dataset.Dataset, o Options) (string, error) {
	t.Helper()
	var out strings.Builder
	e, err := New(d, testkit.Models, o)
	if err == nil {
		err = e.Write(t.Context(), &out)
	}
	return out.String(), err
}

// wantLines checks the lines of a CSV export. In want, any white space separates two lines.
func wantLines(t *testing.T, d *dataset.Dataset, o Options, want string) {
	t.Helper()
	if got := testkit.Must(write(t, d, o))(t); !slices.Equal(strings.Fields(got), strings.Fields(want)) {
		t.Errorf("%+v gives\n%swant\n%s", o, got, want)
	}
}

// wantRefusal checks that err is an input error that contains a phrase.
func wantRefusal(t *testing.T, err error, phrase string) {
	t.Helper()
	if _, isInput := errors.AsType[*input.Error](err); !isInput || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got %v, want an input error with %q", err, phrase)
	}
}

func TestCurrentLeavesOutEarlierDesigns(t *testing.T) {
	d := solve(t, "model: lake\ngrid: {a: [2, 1]}", "model: lake\nfixed: {b: 5}\ngrid: {a: [2, 1]}")
	o := Options{Columns: []string{"a", "b"}}
	wantLines(t, d, o, "a,b 2,5 1,5 1,1 2,1")
	if e := testkit.Must(New(d, testkit.Models, o))(t); e.Earlier != 2 || e.Missing != 0 {
		t.Errorf("%d earlier rows and %d missing, want 2 and 0", e.Earlier, e.Missing)
	}
	o.Current = true
	wantLines(t, d, o, "a,b 2,5 1,5")
	o = Options{Current: true, Tidy: true, Along: "t", Columns: []string{"b", "t"}}
	wantLines(t, d, o, "b,t 5,1 5,1000 5,1 5,1000")
}

func TestRefinedRowsAreCurrentAndExcludedOnesAreNot(t *testing.T) {
	const refined = "model: lake\ngrid: {a: [1, 5, 9]}\nrefine: {along: a, tolerance: 0.1}\nexclude: a > 8"
	o := Options{Columns: []string{"point_id", "a"}, Current: true}
	fresh := solve(t, refined)
	want := testkit.Must(write(t, fresh, o))(t)
	if rows := strings.Count(want, "\n") - 1; rows != fresh.Rows() || rows < 5 {
		t.Fatalf("%d of the %d rows of a refined sweep are current", rows, fresh.Rows())
	}
	extended := solve(t, "model: lake\ngrid: {a: [1.1, 9]}", refined)
	wantLines(t, extended, o, want)
	wantLines(t, extended, Options{Columns: []string{"a"}, Unrefined: true}, "a 1 5")
	o.Current = false
	if e := testkit.Must(New(extended, testkit.Models, o))(t); e.Earlier != 2 || e.Missing != 0 {
		t.Errorf("%d earlier rows and %d missing, want 2 and 0", e.Earlier, e.Missing)
	}
}

func TestStrayFilesAreIgnoredAndDuplicateRowsAreRefused(t *testing.T) {
	d := solve(t, "model: lake\ngrid: {a: [1, 2]}")
	points, shard := filepath.Join(d.Dir, dataset.PointsDir), filepath.Base(d.Shards[0].Path)
	data := testkit.Must(os.ReadFile(d.Shards[0].Path))(t)
	for _, name := range []string{"desktop.ini", "Thumbs.db", "README", ".DS_Store", "._" + shard} {
		putFile(t, filepath.Join(points, name), string(data))
	}
	wantLines(t, testkit.Must(dataset.Open(d.Dir))(t), Options{Columns: []string{"a"}}, "a 1 2")

	putFile(t, filepath.Join(points, strings.Replace(shard, ".", " (1).", 1)), string(data))
	_, err := write(t, testkit.Must(dataset.Open(d.Dir))(t), Options{})
	if err == nil || !strings.Contains(err.Error(), "doubled") {
		t.Errorf("got %v, want an error about doubled rows", err)
	}
}

func TestEndingsDecideTheFormat(t *testing.T) {
	for _, c := range []struct {
		file, asked string
		want        Encoding
	}{
		{"", "", Encoding{"csv", false}},
		{"-", "arrow", Encoding{"arrow", false}},
		{"/dev/stdout", "parquet", Encoding{"parquet", false}},
		{"a.nc/b_max=0.5", "", Encoding{"csv", false}},
		{"p.txt", "tsv", Encoding{"tsv", false}},
		{"p.mine", "parquet", Encoding{"parquet", false}},
		{"p.nc", "", Encoding{"nc", false}},
		{"P.XLSX", "", Encoding{"xlsx", false}},
		{"p.feather", "arrow", Encoding{"arrow", false}},
		{"p.gz", "", Encoding{"csv", true}},
		{"p.tsv.GZ", "", Encoding{"tsv", true}},
	} {
		if got, err := EncodingOf(c.file, c.asked); got != c.want || err != nil {
			t.Errorf("%q with --format %q: got %v, %v, want %v", c.file, c.asked, got, err, c.want)
		}
	}
	for _, file := range []string{"p.mat", "p.nc4", "p.xls", "p.csv.zip", "p.tar.gz", "p.json.gz", "p.7z", "s.yaml"} {
		for _, asked := range []string{"", "csv"} {
			_, err := EncodingOf(file, asked)
			wantRefusal(t, err, "has no format")
		}
	}
	_, err := EncodingOf("p.parqet", "")
	wantRefusal(t, err, ".parquet")
	_, err = EncodingOf("p.parquet", "csv")
	wantRefusal(t, err, "disagree")
}

func TestCompressedTSV(t *testing.T) {
	o := Options{Encoding: Encoding{"tsv", true}, Columns: []string{"a", "state", "z"}}
	file := testkit.Must(write(t, solve(t, "model: lake"), o))(t)
	got := testkit.Must(io.ReadAll(testkit.Must(gzip.NewReader(bytes.NewBufferString(file)))(t)))(t)
	if want := "a\tstate\tz\n1\tclear\t[5,15,65]\n"; string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestShardMetadataGivesTheOrderThatPointIDsGive(t *testing.T) {
	for _, text := range []string{
		// Large and small batches from several threads, in several jobs that are then merged.
		"model: probe\ngrid: {x: {from: 1, to: 3000, step: 1}, width: [0, 1, 300]}\nexclude: x > 100 and x < 200 and width == 1",
		"model: probe\nsample: {design: morris, n: 200, vary: {x: {from: 0, to: 1}, y: {from: 0, to: 1}}}",
	} {
		s, d := testkit.Parse(t, text), solve(t, text)
		got, ok := d.OrderFromMetadata(s)
		var want []int
		testkit.Must(d.Index())(t).NewPointCounter().Add(s, s, func(_, row int) { want = append(want, row) })
		if !ok || !slices.Equal(got, want) {
			t.Errorf("%s: the metadata gives %d rows (%v) in another order than the index gives %d", text, len(got), ok, len(want))
		}
	}
}

func TestWhatNetCDFCannotHoldIsRefused(t *testing.T) {
	netCDF := Encoding{Format: "nc"}
	// One long list makes every point's as long, and these are mostly excluded.
	d := solve(t, "model: probe\nfixed: {width: 100000}\ngrid: {x: {from: 1, to: 6000, step: 1}}\nexclude: x > 1")
	_, err := write(t, d, Options{Encoding: netCDF})
	wantRefusal(t, err, "holds at most 4 GiB, and noise would take up to 4.5 GiB; choose other columns")
	if file := testkit.Must(write(t, d, Options{Encoding: netCDF, Columns: []string{"sum"}}))(t); !strings.HasPrefix(file, "CDF") {
		t.Errorf("without the list, the file starts with %.8q", file)
	}
	_, err = write(t, d, Options{Encoding: netCDF, Tidy: true})
	wantRefusal(t, err, "leave out --tidy")
}
