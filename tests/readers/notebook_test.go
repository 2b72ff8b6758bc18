package readers

import (
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"testing"
)

func TestNotebook(t *testing.T) {
	t.Parallel()
	interpreter := python(t, "nbclient", "ipykernel", "pandas", "matplotlib")
	check(t, build())
	const asked = `{"ok": len(points), "regimes": list(points.query("sigma == 0.65")["regime"].unique()), "depth": mean_depth.loc[1].to_dict()}`
	var got struct {
		Figures int
		Value   struct {
			OK      int
			Regimes []string
			Depth   struct{ Night, Day float64 }
		}
	}
	runner, notebook := must(filepath.Abs("run_notebook.py"))(t), must(filepath.Abs(checkout+"/notebooks/first-sweep.ipynb"))(t)
	check(t, json.Unmarshal(must(output(t.TempDir(), interpreter, runner, notebook, asked))(t), &got))
	if got.Figures != 2 || got.Value.OK != 41*10 || !slices.Equal(got.Value.Regimes, []string{"surface", "migrating", "deep"}) {
		t.Errorf("got %+v; want 2 figures, 410 points, and the three regimes in the order that the text gives", got)
	}

	// The notebook sums the tidy rows; the solver reports the same means by itself.
	var want struct {
		Night float64 `json:"prey_depth_night"`
		Day   float64 `json:"prey_depth_day"`
	}
	check(t, json.Unmarshal(coordinator(t, ".", "solve", "habitat", "b_max=1", "sigma=0.65", "--json"), &want))
	if depth := got.Value.Depth; want.Day == 0 || math.Abs(depth.Night-want.Night)+math.Abs(depth.Day-want.Day) > 1e-9 {
		t.Errorf("the mean depths are %+v, want %+v", depth, want)
	}
}
