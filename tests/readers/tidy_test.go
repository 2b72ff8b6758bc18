package readers

import (
	"strings"
	"testing"
)

// Each tidy export must be what DuckDB gets by unnesting the shards' lists itself.
func TestTidy(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		sweep, scalars, query string
		rows                  int
	}{
		"layers": {
			"model: foodchain\nfixed: {M: 7}\ngrid: {b_max: [0.01, 1]}\n", "b_max,regime",
			`SELECT b_max, regime, depth[i] AS depth, phase,
				if(phase = 'day', prey_day, prey_night)[i] AS prey,
				if(phase = 'day', predator_day, predator_night)[i] AS predator, resource[i] AS resource
			FROM points, (VALUES ('night'), ('day')) p(phase), generate_series(1, 7) s(i) ORDER BY b_max, phase DESC, i`,
			2 * 2 * 7,
		},
		"series": {
			"model: continuous\nfixed: {time_steps: 12}\ngrid: {date: [2017-01-01, 2017-07-01]}\n", "date,time,prey_depth_q50,predator_log_light",
			`SELECT date, time[i] AS time, prey_depth_q50[i] AS prey_depth_q50, predator_log_light[i] AS predator_log_light
			FROM points, generate_series(1, 12) s(i) ORDER BY date, i`,
			2 * 12,
		},
		"fields": {
			"model: continuous\nfixed: {time_steps: 6}\ngrid: {latitude: [0, 40]}\noutputs: [scalars, profiles, fields]\n", "latitude",
			`SELECT latitude, field_time[i] AS time, field_depth[j] AS depth,
				prey_density[(i-1)*200 + j] AS prey_density, predator_density[(i-1)*200 + j] AS predator_density
			FROM points, generate_series(1, 6) s(i), generate_series(1, 200) z(j) ORDER BY latitude, i, j`,
			2 * 6 * 200,
		},
		"a failed point keeps one row": {
			"model: twolayer\ngrid: {beta_s: [10, 1e308]}\n", "beta_s,status",
			`SELECT beta_s, status, x[i] AS x, delta_s[i] AS delta_s
			FROM points, generate_series(1, 21) s(i) WHERE status = 'ok' OR i = 1 ORDER BY beta_s, i`,
			21 + 1,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newResults(t)
			r.run(t, c.sweep)
			want := duckDB(t, "WITH points AS (FROM read_parquet(?)) "+strings.TrimSpace(c.query), r.path("out/points"))
			if len(want.rows) != c.rows {
				t.Fatalf("the query gives %d rows, want %d", len(want.rows), c.rows)
			}
			r.checkExports(t, want, "--tidy", "--columns", c.scalars)
		})
	}
}
