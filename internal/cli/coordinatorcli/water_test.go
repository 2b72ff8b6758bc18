package coordinatorcli

import (
	"bytes"
	"encoding/json"
	"image/png"
	"os"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cli"
)

func TestFromCastsToAFit(t *testing.T) {
	t.Chdir(t.TempDir())
	command(t, 0, "init stations")

	var casts []struct {
		Cast               string
		Depth, Food, Light []float64
	}
	err := json.Unmarshal([]byte(command(t, 0, "water stations/c* --json --cast gyre --columns light=none,temperature=none -o gyre.png")), &casts)
	if err != nil || len(casts) != 1 || casts[0].Cast != "gyre" || casts[0].Light != nil || len(casts[0].Food) != len(casts[0].Depth) {
		t.Fatalf("got %+v, %v", casts, err)
	}
	picture, _ := os.ReadFile("gyre.png")
	if _, err := png.DecodeConfig(bytes.NewReader(picture)); err != nil {
		t.Error(err)
	}
	command(t, cli.ExitBadInput, "water stations/casts.csv -o stations/casts.csv")
	command(t, cli.ExitBadInput, "water stations/tows.csv")

	command(t, 0, "run stations.yaml")
	if text := command(t, 0, "fit results/stations stations/tows.csv"); !strings.Contains(text, "The best of 168 points") {
		t.Error(text)
	}
	var result struct {
		Best struct {
			Cast   string
			Misfit float64
		}
	}
	err = json.Unmarshal([]byte(command(t, 0, "fit results/stations stations/tows.csv --where cast=front --json")), &result)
	if err != nil || result.Best.Cast != "front" || !(result.Best.Misfit > 0 && result.Best.Misfit < 5) {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestWaterSkipsHiddenFilesAsASweepDoes(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "casts/a.csv", "depth,temperature\n0,20\n10,19\n20,17\n50,12\n100,9\n200,7\n")
	writeFile(t, "casts/._a.csv", "\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X")
	var casts []struct{ Cast string }
	err := json.Unmarshal([]byte(command(t, 0, "water casts/*.csv --json")), &casts)
	if err != nil || len(casts) != 1 || casts[0].Cast != "a" {
		t.Errorf("got %+v, %v", casts, err)
	}
	command(t, cli.ExitBadInput, "water casts/._a.csv")
}
