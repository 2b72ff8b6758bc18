package report

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// growDesign replaces the design in d's manifest, in memory, as if a larger sweep had just been started there.
func growDesign(t *testing.T, d *dataset.Dataset, text string) {
	t.Helper()
	s := testkit.Parse(t, text)
	d.Manifest.Sweep, d.Manifest.Points, d.Manifest.Grown = s.JSON(), s.Len(), true
	d.Manifest.Finished = time.Time{}
}

func TestReportOfOnlyFailedRowsSaysWhy(t *testing.T) {
	const failing = "model: probe\nfixed: {fault: fail, from: 0, to: 9}\n"
	r := drawReport(t, solve(t, failing+"grid: {x: [1, 2, 3], y: [0, 1]}"), Options{})
	wantTexts(t, findFigure(t, r, "curves"), "no values", "failed")
	wantOnPage(t, r, "<dt>failed</dt><dd>6</dd>", "told to fail")
	wantOnPage(t, drawReport(t, solve(t, failing), Options{}), "the only point", "told to fail")
	sample := solve(t, failing+"sample: {design: lhs, n: 8, vary: {x: {from: 1, to: 2}}}")
	wantOnPage(t, drawReport(t, sample, Options{}), "No indices for sum")
}

func TestUnfinishedSweepIsSlicedWhereItHasRows(t *testing.T) {
	const plane = "x: {from: 0, to: 2, points: 21}, y: {from: 0, to: 1, points: 11}}"
	d := solve(t, "model: probe\ngrid: {width: [1], x: {from: 0, to: 0.5, points: 6}, y: {from: 0, to: 1, points: 11}}")
	growDesign(t, d, "model: probe\ngrid: {width: [1, 2, 3], "+plane)
	r := drawReport(t, d, Options{})
	wantOnPage(t, r, "66 of 693", "unfinished")
	maps := findFigure(t, r, "maps")
	wantTexts(t, maps, "width = 1", "no value")
	if img := rasters(t, maps)[0]; colorAt(img, 0.1, 0.5) == chart.NoData || colorAt(img, 0.5, 0.5) != chart.NoData {
		t.Error("the map is not blank just where points are missing")
	}
	wantOnPage(t, drawReport(t, d, Options{At: []string{"width=3"}}), "no point of this slice")
}

func TestUnfinishedSampleHasNoIndices(t *testing.T) {
	const sample = "model: probe\nsample: {design: sobol, vary: {x: {from: 0, to: 1}, y: {from: 0, to: 1}}, n: "
	d := solve(t, sample+"16}")
	growDesign(t, d, sample+"32}")
	r := drawReport(t, d, Options{})
	if wantOnPage(t, r, "no sensitivity indices"); figureNames(r) != "scatter" {
		t.Errorf("figures %q, want the scatter alone", figureNames(r))
	}
}

// A report that visited every point of these designs would take many minutes, and 8 GB of memory.
func TestBarelyStartedBillionPointSweepIsCheap(t *testing.T) {
	d := solve(t, "model: probe\ngrid: {y: {from: 0, to: 49, step: 1}}")
	for _, design := range []string{
		"grid: {y: {from: 0, to: 999999999, step: 1}}\nrefine: {along: y}",
		"grid: {x: {from: 0, to: 999999, step: 1}, y: {from: 0, to: 999, step: 1}}\nrefine: {along: y}",
	} {
		growDesign(t, d, "model: probe\n"+design)
		r := drawReport(t, d, Options{})
		wantOnPage(t, r, "50 of 1,000,000,000", "of y it shows 50")
		wantTexts(t, findFigure(t, r, "curves"), "y", "40")
	}
}

func TestRowsOfEarlierDesignsAreNotDrawn(t *testing.T) {
	d := solve(t, "model: probe\ngrid: {x: [0, 0.5, 7]}")
	testkit.Run(t, testkit.Parse(t, "model: probe\ngrid: {x: [0, 0.25, 0.5]}"), d.Dir)
	r := drawReport(t, testkit.Must(dataset.Open(d.Dir))(t), Options{})
	wantOnPage(t, r, "3 of 3", "Rows of earlier designs (1)")
	if slices.Contains(svgTexts(t, findFigure(t, r, "regimes")), "high") {
		t.Error("the regime of the row outside the design is drawn")
	}
}

func TestDamagedShardIsNamedAndNotUsed(t *testing.T) {
	d := solve(t, "model: probe\ngrid: {x: [0, 0.5]}")
	for _, shard := range d.Shards {
		if err := os.Truncate(shard.Path, shard.Size-1); err != nil {
			t.Fatal(err)
		}
	}
	r := drawReport(t, testkit.Must(dataset.Open(d.Dir))(t), Options{})
	if wantOnPage(t, r, filepath.Base(d.Shards[0].Path)+" is damaged", "0 of 2", "no rows"); figureNames(r) != "" {
		t.Errorf("figures %q were drawn from no rows", figureNames(r))
	}
}

func TestWriteRemovesOnlyItsOwnStaleFigures(t *testing.T) {
	d := solve(t, "model: probe\ngrid: {x: [0, 1], y: [0, 1], fault: [none, fail]}")
	folder := filepath.Join(d.Dir, dataset.FiguresDir)
	write := func(o Options) (files []string) {
		if err := drawReport(t, d, o).Write(d.Dir); err != nil {
			t.Fatal(err)
		}
		for _, entry := range testkit.Must(os.ReadDir(folder))(t) {
			files = append(files, entry.Name())
		}
		return files
	}
	if files := write(Options{}); !slices.Contains(files, "maps-2.png") {
		t.Fatalf("the first report wrote %q", files)
	}
	if err := os.Rename(filepath.Join(folder, "maps.svg"), filepath.Join(folder, "maps-final.svg")); err != nil {
		t.Fatal(err)
	}
	want := []string{
		"curves.png", "curves.svg", "lists.png", "lists.svg", "maps-final.svg", "regimes.png", "regimes.svg",
	}
	if files := write(Options{At: []string{"y=0"}}); !slices.Equal(files, want) {
		t.Errorf("files %q, want %q", files, want)
	}
}

func TestFiguresPastTheBudgetAreLinked(t *testing.T) {
	r := &Report{Figures: []Figure{{Name: "maps", SVG: make([]byte, 600)}, {Name: "curves", SVG: make([]byte, 600)}}}
	var text strings.Builder
	if err := r.writePage(&text, 1000); err != nil {
		t.Fatal(err)
	}
	if n := strings.Count(text.String(), "<img"); n != 1 || !strings.Contains(text.String(), "figures/curves.svg") {
		t.Errorf("%d images are embedded, want the first and a link to the second", n)
	}
}

func TestPageNamesItsDesign(t *testing.T) {
	const text = "model: lake\ngrid: {a: [1, 2]}\noutputs: [scalars]"
	wantOnPage(t, drawReport(t, solve(t, text), Options{}), testkit.Parse(t, text).Digest())
}

func TestDuplicateRowsAreReported(t *testing.T) {
	d := solve(t, "model: lake\noutputs: [scalars]")
	duplicate := strings.TrimSuffix(d.Shards[0].Path, ".parquet") + " (1).parquet"
	if err := os.Link(d.Shards[0].Path, duplicate); err != nil {
		t.Fatal(err)
	}
	r := drawReport(t, testkit.Must(dataset.Open(d.Dir))(t), Options{})
	if wantOnPage(t, r, "1 doubled row(s)", "1 of 1"); strings.Contains(pageHTML(t, r), "earlier designs") {
		t.Error("a duplicate row is taken for one of an earlier design")
	}
}
