package coordinatorcli

import (
	"bytes"
	"encoding/json"
	"image/png"
	"os"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cluster/embedded"
	"github.com/dielsweep/dielsweep/solvers"
)

func TestFromCastsToAFit(t *testing.T) {
	t.Chdir(t.TempDir())
	command := func(want int, line string) string {
		t.Helper()
		var out, messages bytes.Buffer
		root := Command(solvers.All(), embedded.Start)
		root.SetArgs(strings.Fields(line))
		root.SetOut(&out)
		root.SetErr(&messages)
		if code := cli.Execute(root); code != want {
			t.Fatalf("%s: exit code %d: %s", line, code, &messages)
		}
		return out.String()
	}
	command(0, "init stations")

	var casts []struct {
		Cast               string
		Depth, Food, Light []float64
	}
	err := json.Unmarshal([]byte(command(0, "water stations/c* --json --cast gyre --columns light=none,temperature=none -o gyre.png")), &casts)
	if err != nil || len(casts) != 1 || casts[0].Cast != "gyre" || casts[0].Light != nil || len(casts[0].Food) != len(casts[0].Depth) {
		t.Fatalf("got %+v, %v", casts, err)
	}
	picture, _ := os.ReadFile("gyre.png")
	if _, err := png.DecodeConfig(bytes.NewReader(picture)); err != nil {
		t.Error(err)
	}
	command(cli.ExitBadInput, "water stations/casts.csv -o stations/casts.csv")
	command(cli.ExitBadInput, "water stations/tows.csv")

	command(0, "run stations.yaml")
	if text := command(0, "fit results/stations stations/tows.csv"); !strings.Contains(text, "The best of 168 points") {
		t.Error(text)
	}
	var result struct {
		Best struct {
			Cast   string
			Misfit float64
		}
	}
	err = json.Unmarshal([]byte(command(0, "fit results/stations stations/tows.csv --where cast=front --json")), &result)
	if err != nil || result.Best.Cast != "front" || !(result.Best.Misfit > 0 && result.Best.Misfit < 5) {
		t.Errorf("got %+v, %v", result, err)
	}
}
