//go:build unix

package system

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
)

func TestMeasuredWaterOnWorkersWithoutTheFiles(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: habitat\nwater: '*/st.csv'\nfixed: {O2_half: 40, kappa: 0.1}\ngrid: {b_max: [0.001, 0.2]}\nrefine: {along: b_max, tolerance: 0.3}")
	write := func(leg string, peak float64) {
		must(t, os.MkdirAll(l.path(leg), 0o777))
		l.write(leg+"/st.csv", watertest.Table(peak))
	}
	write("leg2", 40)
	b := l.broker(current)
	run := l.runOn(b.url).says("waiting for workers")
	must(t, os.RemoveAll(l.path("leg2")))
	l.worker(b.url)
	run.exits(0, "kappa has no effect", "temperature, food, light, oxygen measured")
	first := l.table()

	// A namesake that sorts first takes neither the label nor the rows, and nor does its next version.
	write("leg2", 40)
	write("leg1", 80)
	l.run().exits(0, "leg1/st")
	write("leg1", 110)
	l.run().exits(0)

	type cast struct{ label, id string }
	rows, nightDepth := map[cast]int{}, map[cast]string{}
	for _, row := range l.table() {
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
	must(t, json.Unmarshal([]byte(l.read("out/water.json")), &kept))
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
