//go:build unix

package system

import (
	"os"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/examples"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

func TestGameNeedsNoFileOnWorkersOrAfterTheRun(t *testing.T) {
	t.Parallel()
	const sweep = "model: swarm.yaml\nfixed: {M: 12}\ngrid: {b_max: [0.1, 1], handling: {from: 1e-4, to: 0.1, points: 10, scale: log}}\n"
	game := string(testkit.Must(examples.Files.ReadFile("bistable/swarm.yaml"))(t))
	f := newFixture(t, sweep)
	f.write("swarm.yaml", game)
	f.coordinator("run", "sweep.yaml", "--out", "alone").wantExit(0)

	url := f.startBroker(moduleServer).url
	elsewhere := newFixture(t, "")
	elsewhere.worker(url)
	elsewhere.worker(url)
	f.runOn(url).wantExit(0)
	f.wantRows(f.export("alone"))

	// A comment or a unit is no change of the equations, so the directory can grow. A formula is one.
	f.write("swarm.yaml", "# A comment\n"+strings.Replace(game, "unit: day", "unit: d", 1))
	f.write("sweep.yaml", strings.Replace(sweep, "[0.1, 1]", "[0.1, 1, 10]", 1))
	f.run().wantExit(0, "10 new points")
	want := f.export("out")
	f.write("swarm.yaml", strings.Replace(game, "0.1 * food", "0.2 * food", 1))
	f.run().wantExit(2, "was edited")

	check(t, os.Remove(f.path("swarm.yaml")))
	check(t, os.Remove(f.path(f.shards()[0])))
	f.coordinator("run", "out").wantExit(0)
	f.wantRows(want)
}
