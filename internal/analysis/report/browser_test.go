package report

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

// hostileLabels are case labels that would be taken for markup if the page or a figure did not escape them.
var hostileLabels = []string{
	`"><img src=x id='y'>`, `$1 $x^2$ \frac &amp;`, `<script>x=1</script>`, "Αιγαίο 東京 ../µ³", "]]></text>{{.}}",
}

// hostileReport returns the report of a sweep whose cases have the hostile labels, and the sweep's directory.
func hostileReport(t *testing.T) (r *Report, dir string) {
	t.Helper()
	var table strings.Builder
	records := [][]string{{"site", "b_max"}}
	for i, label := range hostileLabels {
		records = append(records, []string{label, fmt.Sprint(i + 1)})
	}
	if err := csv.NewWriter(&table).WriteAll(records); err != nil {
		t.Fatal(err)
	}
	// The anchor is at the middle case, so that label appears in the caption of the depth figure too.
	const text = "model: habitat\ncases: {file: cases.csv, labels: [site]}\n" +
		"grid: {sigma: {from: 0.1, to: 0.9, step: 0.1}}"
	d := solveCases(t, text, table.String())
	return drawReport(t, d, Options{}), d.Dir
}

func TestLabelsStayTextInFigures(t *testing.T) {
	r, _ := hostileReport(t)
	wantTexts(t, findFigure(t, r, "regimes"), hostileLabels...)
	if figureNames(r) != "regimes maps depths curves" {
		t.Errorf("the files are named %q", figureNames(r))
	}
}

// inspectorPage loads a report and one of its SVG files in frames. It then replaces its own text with a JSON record of
// what the browser found in them, which the test reads from the dumped DOM.
const inspectorPage = `<!DOCTYPE html>
<iframe id="page" src="report.html"></iframe><iframe id="figure" src="figures/regimes.svg"></iframe>
<script>
onload = () => {
  const page = document.getElementById("page").contentDocument;
  const figure = document.getElementById("figure").contentDocument;
  document.body.textContent = "seen:" + encodeURIComponent(JSON.stringify({
    widths: [...page.images].map(image => image.naturalWidth),
    scripts: page.querySelectorAll("script").length + figure.querySelectorAll("script").length,
    pageText: page.body.textContent,
    figureTexts: [...figure.querySelectorAll("text")].map(text => text.textContent),
  })) + ":end";
};
</script>`

func TestPageInABrowser(t *testing.T) {
	testkit.Need(t, "chromium")
	r, dir := hostileReport(t)
	if err := r.Write(dir); err != nil {
		t.Fatal(err)
	}
	files := http.FileServer(http.Dir(dir))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		switch request.URL.Path {
		case "/":
			fmt.Fprint(w, inspectorPage)
		case "/report.html", "/figures/regimes.svg", "/favicon.ico":
			files.ServeHTTP(w, request)
		default:
			t.Errorf("the page is not self-contained: it asked for %s", request.URL)
		}
	}))
	defer server.Close()

	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // as root, Chromium does not start otherwise
	}
	dom := testkit.Must(exec.CommandContext(t.Context(), "chromium", append(args, server.URL)...).Output())(t)
	match := regexp.MustCompile(`seen:(%7B.*):end`).FindSubmatch(dom)
	if match == nil {
		t.Fatalf("the browser did not finish loading:\n%s", dom)
	}
	var seen struct {
		Widths      []int
		Scripts     int
		PageText    string
		FigureTexts []string
	}
	if err := json.Unmarshal([]byte(testkit.Must(url.PathUnescape(string(match[1])))(t)), &seen); err != nil {
		t.Fatal(err)
	}
	if len(seen.Widths) != len(r.Figures) || slices.Min(seen.Widths) < 300 {
		t.Errorf("the images are %v pixels wide; want %d that all decode", seen.Widths, len(r.Figures))
	}
	if seen.Scripts != 0 || !strings.Contains(seen.PageText, hostileLabels[2]) {
		t.Errorf("%d scripts, and the page says %q", seen.Scripts, seen.PageText)
	}
	for _, label := range hostileLabels {
		if !slices.Contains(seen.FigureTexts, label) {
			t.Errorf("the figure lacks %q; it has %q", label, seen.FigureTexts)
		}
	}
}
