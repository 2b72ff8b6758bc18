//go:build unix

package system

// These tests cover the command line: settings, help, bad input, and what the commands print.

import (
	"math"
	"regexp"
	"strings"
	"testing"
)

func TestBadInputExitsWithTwoAndWritesNothing(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: habitat\nfixed:\n  M: 30.5\n")
	f.write("good.yaml", "model: twolayer")
	f.write("mine/points/notes.txt", "")
	for command, message := range map[string]string{
		"run sweep.yaml":                           "sweep.yaml:3: M = 30.5",
		"plan sweep.yaml":                          "sweep.yaml:3",
		"run absent.yaml":                          "absent.yaml",
		"run":                                      "coordinator run SWEEP",
		"rnu":                                      "run",
		"run good.yaml --wokers 2":                 "did you mean --workers",
		"run good.yaml --workers 2.7":              "whole number",
		"run good.yaml --workers 0":                "--listen or --nats",
		"run good.yaml --listen 4222":              "HOST:PORT",
		"run good.yaml --staging ftp://x":          "--staging",
		"run good.yaml --nats http://127.0.0.1:1":  "NATS URL",
		"run good.yaml --creds absent":             "absent",
		"run good.yaml --out good.yaml":            "is a file",
		"run good.yaml --out mine":                 "did not write",
		"solve habitta":                            "did you mean habitat",
		"solve habitat sigma=2":                    "from 0 to 1",
		"solve habitat b_max":                      "name=value",
		"solve habitat P0=1 p_bar=3":               "both",
		"status mine":                              "not a result directory",
		"export mine --format json":                "csv, parquet, arrow",
		"init regime-mpa":                          "did you mean regime-map",
		"solve continuous date=03/05/2017":         "ambiguous",
		"run good.yaml --ack-wait 1ms --workers 1": "--ack-wait",
	} {
		f.coordinator(strings.Fields(command)...).wantExit(2, message)
	}
	f.start("worker").wantExit(2, "--nats")
	if f.exists("results") {
		t.Error("a refused run made a result directory")
	}
}

func TestPlanCountsWithoutExpanding(t *testing.T) {
	t.Parallel()
	grid := "model: habitat\ngrid:\n  b_max: {from: 1, to: 2, points: 1000000}\n" +
		"  sigma: {from: 0, to: 1, points: 1000}\n"
	f := newFixture(t, grid)
	f.coordinator("plan", "sweep.yaml").wantExit(0, "1000000000", "roughly")
	f.write("sweep.yaml", grid+"  M: [10, 20]")
	f.coordinator("plan", "sweep.yaml").wantExit(2, "2000000000 points")
}

func TestSolvePrintsOneObjectKeyedByColumn(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: habitat\nfixed: {b_max: 0.1995}")
	row := decodeOutput[struct {
		ID      string    `json:"point_id"`
		Error   *string   `json:"error"`
		PBar    float64   `json:"P_bar"`
		Fitness float64   `json:"prey_fitness"`
		Night   []float64 `json:"prey_night"`
	}](f.coordinator("solve", "habitat", "b_max=0.1995", "--json"))
	f.run().wantExit(0)
	if row.ID != f.exportRows()[0]["point_id"] || row.Error != nil || row.PBar != 300 ||
		math.Abs(row.Fitness-0.02339015626) > 1e-6 || len(row.Night) != 30 {
		t.Errorf("%+v", row)
	}
	f.coordinator("solve", "probe", "fault=panic").wantExit(3, "told to panic")
}

func TestSettingsComeFromFlagsThenVariablesThenTheFile(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: twolayer")
	f.coordinator("run", "sweep.yaml").wantExit(0, "results/sweep/points")
	f.write("config/dielsweep/config.yaml", "out: by-file\nthreads: 3\n")
	f.coordinator("run", "sweep.yaml").wantExit(0, "by-file/points")
	f.withEnv("DIELSWEEP_OUT=by-variable").coordinator("run", "sweep.yaml").wantExit(0, "by-variable/points")
	f.withEnv("DIELSWEEP_OUT=by-variable").coordinator("run", "sweep.yaml", "--out", "it's $x").
		wantExit(0, `export 'it'\''s $x'`)
	f.withEnv("DIELSWEEP_WORKERS=1,5").run().wantExit(2, "DIELSWEEP_WORKERS")
	for text, message := range map[string]string{
		"workers: 2.7": "whole number",
		"wokers: 2":    "did you mean workers",
	} {
		f.write("other.yaml", text)
		f.run("--config", "other.yaml").wantExit(2, "other.yaml", message)
	}
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	help := f.coordinator("--help").wantExit(0, "Examples:").stdout.String()
	_, list, _ := strings.Cut(help, "Available Commands:")
	commands := regexp.MustCompile(`(?m)^  (\w+) `).FindAllStringSubmatch(list, -1)
	if len(commands) < 10 {
		t.Fatalf("commands: %v", commands)
	}
	for _, command := range commands {
		f.coordinator(command[1], "--help").wantExit(0, "Examples:")
	}
	f.start("worker", "--help").wantExit(0, "Examples:")
	f.start("worker", "--version").wantExit(0, "dielsweep")
	f.coordinator("__complete", "solve", "habitat", "b_").wantExit(0, "b_max=")
}

func TestInitWritesAnExampleAndOverwritesNothing(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	f.coordinator("init").wantExit(0, "seasons")
	f.coordinator("init", "seasons").wantExit(0)
	f.coordinator("run", "seasons.yaml").wantExit(0, "12 ok")
	f.write("seasons.csv", "mine")
	f.coordinator("init", "seasons").wantExit(2, "already exists")
	if f.read("seasons.csv") != "mine" {
		t.Error("the user's file was overwritten")
	}
}

func TestExportKeepsLabelsTextAndUnfoldsProfiles(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	f.write("sub/sweep.yaml", "model: habitat\ncases: {file: sites.csv, labels: [site]}")
	f.write("sub/sites.csv", "site,M\n=1+1,2\n007,3\n\"a,\"\"b\"\"\",2\n")
	f.coordinator("run", "sub/sweep.yaml", "--out", "out").wantExit(0)
	// A spreadsheet would take the first label for a formula, so it gets an apostrophe.
	const want = `site,depth
'=1+1,"[75,225]"
007,"[50,150,250]"
"a,""b""","[75,225]"
`
	if got := f.export("out", "--columns", "SITE,depth"); got != want {
		t.Errorf("export:\n%s", got)
	}
	tidy, wide := f.exportRows("--tidy"), f.exportRows()
	if len(tidy) != 14 || tidy[9]["site"] != "007" || tidy[9]["depth"] != "250" || tidy[9]["phase"] != "day" ||
		!strings.HasSuffix(wide[1]["predator_day"], ","+tidy[9]["predator"]+"]") {
		t.Errorf("%d tidy rows; the tenth is %v", len(tidy), tidy[9])
	}
	f.write("sweep.yaml", "model: habitat\nfixed: {M: 2}\ncases: {labels: [prey], table: \"prey,b_max\\nkrill,1\"}")
	f.coordinator("run", "sweep.yaml", "--out", "named").wantExit(0)
	got := f.export("named", "--tidy", "--columns", "prey")
	if !strings.HasPrefix(got, "prey,depth,phase,prey_value,predator\nkrill,75,night,") {
		t.Errorf("with a label called prey:\n%s", got)
	}
	f.coordinator("export", "out", "--columns", "prey_fitnes").wantExit(2, "did you mean prey_fitness")
	f.coordinator("export", "out", "-o", "out/points/all.parquet").wantExit(2, "spoil")
	f.coordinator("export", "out", "--table", "boundaries").wantExit(2, "refine")
}

func TestSensitivityIsPrintedAndSaved(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: probe\ngrid: {width: [1, 2]}\n"+
		"sample: {design: sobol, n: 256, vary: {x: {from: 0, to: 1}, y: {from: 0, to: 2}}}")
	f.run().wantExit(0)
	f.coordinator("sensitivity", "out", "--output", "sum").wantExit(0, "width=2", "ST", "±")
	command := f.coordinator("sensitivity", "out", "--output", "sum", "--json")
	indices := decodeOutput[[]struct {
		Parameter string
		Cell      map[string]float64
		S1        float64
		Conf      float64 `json:"ST_conf"`
	}](command)
	last := indices[len(indices)-1]
	// The range of y is twice that of x, so y explains 4/5 of the variance of their sum.
	if len(indices) != 4 || last.Parameter != "y" || last.Cell["width"] != 2 ||
		math.Abs(last.S1-0.8) > 0.02 || last.Conf <= 0 {
		t.Errorf("%+v", indices)
	}
	if f.read("out/sensitivity-sum.json") != command.stdout.String() {
		t.Error("the saved indices differ from the printed ones")
	}
	f.coordinator("sensitivity", "out", "--output", "residual").wantExit(2, "constant")
}
