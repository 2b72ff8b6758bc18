//go:build unix

package system

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
)

// The casts travel with the design, so a worker needs no copy of their files.
func TestMeasuredWaterOnWorkersWithoutTheFiles(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: habitat\nwater: '*/st.csv'\nfixed: {O2_half: 40, kappa: 0.1}\n"+
		"grid: {b_max: [0.001, 0.2]}\nrefine: {along: b_max, tolerance: 0.3}")
	writeCast := func(leg string, peak float64) {
		f.write(leg+"/st.csv", watertest.CSV(peak))
	}
	writeCast("leg2", 40)
	b := f.startBroker(moduleServer)
	run := f.runOn(b.url).waitForOutput("waiting for workers")
	check(t, os.RemoveAll(f.path("leg2")))
	f.worker(b.url)
	run.wantExit(0, "kappa has no effect", "temperature, food, light, oxygen measured")
	first := f.exportRows()

	// A second file has the same name, and sorts before the first. It must take neither the first cast's label nor its
	// rows, and when it is edited the new version must not either.
	writeCast("leg2", 40)
	writeCast("leg1", 80)
	f.run().wantExit(0, "leg1/st")
	writeCast("leg1", 110)
	f.run().wantExit(0)

	type cast struct{ label, id string }
	rows, nightDepth := map[cast]int{}, map[cast]string{}
	for _, row := range f.exportRows() {
		key := cast{row["cast"], row["cast_id"]}
		if rows[key]++; row["b_max"] == "0.2" {
			nightDepth[key] = row["prey_depth_night"]
		}
	}
	var kept []struct {
		Cast   string
		ID     json.Number `json:"cast_id"`
		Oxygen []float64
	}
	check(t, json.Unmarshal([]byte(f.read("out/water.json")), &kept))
	if len(rows) != 3 || len(kept) != 3 || rows[cast{"st", first[0]["cast_id"]}] != len(first) || len(first) <= 2 {
		t.Fatalf("%d rows became %v, with %d casts kept", len(first), rows, len(kept))
	}
	seen := map[string]bool{"": true}
	for _, c := range kept {
		depth := nightDepth[cast{c.Cast, c.ID.String()}]
		if seen[depth] || len(c.Oxygen) == 0 {
			t.Errorf("cast %s %s has the night depth %q and %d values of oxygen", c.Cast, c.ID, depth, len(c.Oxygen))
		}
		seen[depth] = true
	}
}
