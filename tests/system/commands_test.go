//go:build unix

package system

import (
	"math"
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestBadInputExitsWithTwoAndWritesNothing(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: habitat\nfixed:\n  M: 30.5\n")
	l.write("good.yaml", "model: twolayer")
	l.write("mine/points/notes.txt", "")
	for command, says := range map[string]string{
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
		l.coordinator(strings.Fields(command)...).exits(2, says)
	}
	l.start("worker").exits(2, "--nats")
	if _, err := os.Stat(l.path("results")); err == nil {
		t.Error("a refused run made a result directory")
	}
}

func TestPlanCountsWithoutExpanding(t *testing.T) {
	t.Parallel()
	grid := "model: habitat\ngrid:\n  b_max: {from: 1, to: 2, points: 1000000}\n  sigma: {from: 0, to: 1, points: 1000}\n"
	l := newLab(t, grid)
	l.coordinator("plan", "sweep.yaml").exits(0, "1000000000", "roughly")
	l.write("sweep.yaml", grid+"  M: [10, 20]")
	l.coordinator("plan", "sweep.yaml").exits(2, "2000000000 points")
}

func TestSolvePrintsOneObjectKeyedByColumn(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: habitat\nfixed: {b_max: 0.1995}")
	row := decode[struct {
		ID      string    `json:"point_id"`
		Error   *string   `json:"error"`
		PBar    float64   `json:"P_bar"`
		Fitness float64   `json:"prey_fitness"`
		Night   []float64 `json:"prey_night"`
	}](l.coordinator("solve", "habitat", "b_max=0.1995", "--json"))
	l.run().exits(0)
	if row.ID != l.table()[0]["point_id"] || row.Error != nil || row.PBar != 300 || math.Abs(row.Fitness-0.02339015626) > 1e-6 || len(row.Night) != 30 {
		t.Errorf("%+v", row)
	}
	l.coordinator("solve", "probe", "fault=panic").exits(3, "told to panic")
}

func TestSettingsComeFromFlagsThenVariablesThenTheFile(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: twolayer")
	l.coordinator("run", "sweep.yaml").exits(0, "results/sweep/points")
	l.write("config/dielsweep/config.yaml", "out: by-file\nthreads: 3\n")
	l.coordinator("run", "sweep.yaml").exits(0, "by-file/points")
	l.with("DIELSWEEP_OUT=by-variable").coordinator("run", "sweep.yaml").exits(0, "by-variable/points")
	l.with("DIELSWEEP_OUT=by-variable").coordinator("run", "sweep.yaml", "--out", "it's $x").exits(0, `export 'it'\''s $x'`)
	l.with("DIELSWEEP_WORKERS=1,5").run().exits(2, "DIELSWEEP_WORKERS")
	for text, says := range map[string]string{"workers: 2.7": "whole number", "wokers: 2": "did you mean workers"} {
		l.write("other.yaml", text)
		l.run("--config", "other.yaml").exits(2, "other.yaml", says)
	}
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	t.Parallel()
	l := newLab(t, "")
	_, list, _ := strings.Cut(l.coordinator("--help").exits(0, "Examples:").stdout.String(), "Available Commands:")
	commands := regexp.MustCompile(`(?m)^  (\w+) `).FindAllStringSubmatch(list, -1)
	if len(commands) < 10 {
		t.Fatalf("commands: %v", commands)
	}
	for _, command := range commands {
		l.coordinator(command[1], "--help").exits(0, "Examples:")
	}
	l.start("worker", "--help").exits(0, "Examples:")
	l.start("worker", "--version").exits(0, "dielsweep")
	l.coordinator("__complete", "solve", "habitat", "b_").exits(0, "b_max=")
}

func TestInitWritesAnExampleAndOverwritesNothing(t *testing.T) {
	t.Parallel()
	l := newLab(t, "")
	l.coordinator("init").exits(0, "seasons")
	l.coordinator("init", "seasons").exits(0)
	l.coordinator("run", "seasons.yaml").exits(0, "12 ok")
	l.write("seasons.csv", "mine")
	l.coordinator("init", "seasons").exits(2, "already exists")
	if l.read("seasons.csv") != "mine" {
		t.Error("the user's file was overwritten")
	}
}

func TestExportKeepsLabelsTextAndUnfoldsProfiles(t *testing.T) {
	t.Parallel()
	l := newLab(t, "")
	l.write("sub/sweep.yaml", "model: habitat\ncases: {file: sites.csv, labels: [site]}")
	l.write("sub/sites.csv", "site,M\n=1+1,2\n007,3\n\"a,\"\"b\"\"\",2\n")
	l.coordinator("run", "sub/sweep.yaml", "--out", "out").exits(0)
	if got := l.export("out", "--columns", "SITE,depth"); got != "site,depth\n'=1+1,\"[75,225]\"\n007,\"[50,150,250]\"\n\"a,\"\"b\"\"\",\"[75,225]\"\n" {
		t.Errorf("export:\n%s", got)
	}
	tidy, wide := l.table("--tidy"), l.table()
	if len(tidy) != 14 || tidy[9]["site"] != "007" || tidy[9]["depth"] != "250" || tidy[9]["phase"] != "day" ||
		!strings.HasSuffix(wide[1]["predator_day"], ","+tidy[9]["predator"]+"]") {
		t.Errorf("%d tidy rows; the tenth is %v", len(tidy), tidy[9])
	}
	l.write("sweep.yaml", "model: habitat\nfixed: {M: 2}\ncases: {labels: [prey], table: \"prey,b_max\\nkrill,1\"}")
	l.coordinator("run", "sweep.yaml", "--out", "named").exits(0)
	if got := l.export("named", "--tidy", "--columns", "prey"); !strings.HasPrefix(got, "prey,depth,phase,prey_value,predator\nkrill,75,night,") {
		t.Errorf("with a label called prey:\n%s", got)
	}
	l.coordinator("export", "out", "--columns", "prey_fitnes").exits(2, "did you mean prey_fitness")
	l.coordinator("export", "out", "-o", "out/points/all.parquet").exits(2, "spoil")
	l.coordinator("export", "out", "--table", "boundaries").exits(2, "refine")
}

func TestSensitivityIsPrintedAndSaved(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: probe\ngrid: {width: [1, 2]}\nsample: {design: sobol, n: 256, vary: {x: {from: 0, to: 1}, y: {from: 0, to: 2}}}")
	l.run().exits(0)
	l.coordinator("sensitivity", "out", "--output", "sum").exits(0, "width=2", "ST", "±")
	command := l.coordinator("sensitivity", "out", "--output", "sum", "--json")
	indices := decode[[]struct {
		Parameter string
		Cell      map[string]float64
		S1        float64
		Conf      float64 `json:"ST_conf"`
	}](command)
	if last := indices[len(indices)-1]; len(indices) != 4 || last.Parameter != "y" || last.Cell["width"] != 2 || math.Abs(last.S1-0.8) > 0.02 || last.Conf <= 0 {
		t.Errorf("%+v", indices)
	}
	if l.read("out/sensitivity-sum.json") != command.stdout.String() {
		t.Error("the saved indices differ from the printed ones")
	}
	l.coordinator("sensitivity", "out", "--output", "residual").exits(2, "constant")
}
