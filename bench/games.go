//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

const (
	pairGame = "examples/bistable/swarm.yaml"
	pairVary = "b_max: {from: 0.001, to: 10, scale: log}, sigma: {from: 0.1, to: 0.9}, N0: {from: 500, to: 50000, scale: log}, " +
		"P0: {from: 0.1, to: 10, scale: log}, handling: {from: 1e-5, to: 0.1, scale: log}"
	webGame = "examples/food-web/web.yaml"
	webVary = "sigma: {from: 0.35, to: 0.65}, lantern_search: {from: 1, to: 30, scale: log}, " +
		"sardine_search: {from: 10, to: 300, scale: log}, tuna_search: {from: 30, to: 1000, scale: log}, " +
		"lantern_stock: {from: 0.2, to: 5, scale: log}, sardine_stock: {from: 0.02, to: 0.5, scale: log}, " +
		"cost: {from: 1e-7, to: 1e-5, scale: log}"
)

// games measures whole sweeps of games from files beside one of habitat, and then one point beside NumPy.
func (b *bench) games() {
	const habitatPoints = 200_000
	cases := []struct {
		name, file, vary string
		layers, points   int
	}{
		{"two species, type II", pairGame, pairVary, 30, 4000}, {"", pairGame, pairVary, 240, 400}, {"", pairGame, pairVary, 1000, 100},
		{"six species", webGame, webVary, 50, 400}, {"", webGame, webVary, 400, 40},
	}
	measures := []func() float64{func() float64 { return b.sweep(exactSweep(habitatPoints, 30)).cpu / habitatPoints }}
	ok := make([]int, len(cases))
	for i, c := range cases {
		text := fmt.Sprintf("model: %q\nfixed: {M: %d}\nsample: {design: lhs, n: %d, vary: {%s}}\n",
			must(filepath.Abs(c.file)), c.layers, c.points, c.vary)
		measures = append(measures, func() float64 {
			cpu := b.sweep(text).cpu
			ok[i] = b.status().ByStatus["ok"]
			return cpu / float64(c.points)
		})
	}
	m := b.fewMedians(measures...)
	header("game", "layers", "ok", "processor time for a point", "in points of `habitat`")
	row("`habitat`", "30", "", seconds(m[0]), "1")
	for i, c := range cases {
		row(c.name, fmt.Sprint(c.layers), fmt.Sprintf("%d of %d", ok[i], c.points), seconds(m[1+i]), fmt.Sprintf("%.0f", m[1+i]/m[0]))
	}
	b.besideNumPy()
}

// besideNumPy solves the six species at their defaults: exactly, by our replicator, and by that of the peer.
func (b *bench) besideNumPy() {
	const steps = 100_000
	solve := func(settings ...string) (cpu, gap float64, output []byte) {
		p := start(b.program("coordinator"), slices.Concat([]string{"solve", webGame, "--json", "--outputs", "strategies"}, settings)...)
		cpu = p.wait().cpu
		var result struct {
			Gap float64 `json:"nash_gap"`
		}
		check(json.Unmarshal(p.stdout.Bytes(), &result))
		return cpu, result.Gap, p.stdout.Bytes()
	}
	header("one point of six species, with the program's start", "time", "Nash gap")
	cpu, gap, output := solve()
	row("exact, three starts", seconds(cpu), fmt.Sprintf("%.2g", gap))
	check(os.WriteFile(b.path("row.json"), output, 0o666))
	cpu, gap, _ = solve("method=replicator", "tolerance=0", fmt.Sprint("max_steps=", steps))
	row("our replicator, 10⁵ steps", seconds(cpu), fmt.Sprintf("%.2g", gap))
	peer := b.peer(python, "bench/peers/web.py", fmt.Sprint(steps), b.path("row.json"))
	row("vectorised NumPy, 10⁵ steps", seconds(peer.Seconds), fmt.Sprintf("%.2g", peer.Gap))
}
