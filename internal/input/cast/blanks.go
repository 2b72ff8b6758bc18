package cast

import "slices"

// nines are marks for no value that food and light can also reach, though not three times in a row.
var nines = []float64{99.99, 99.999, 999, 999.9, 999.99, 999.999}

// withoutBlanks drops the runs of three or more equal values that a logger wrote for no value, and
// counts them as the reading's fill values. Temperature must come before oxygen.
func (s *station) withoutBlanks(raw series, r *reading) (kept series) {
	for from, to := 0, 0; from < raw.len(); from = to {
		to = lastEqual(raw.v, from) + 1
		if to-from < 3 || !s.isBlank(raw, from, to, r.role) {
			kept.z = append(kept.z, raw.z[from:to]...)
			kept.v = append(kept.v, raw.v[from:to]...)
			continue
		}
		r.filled += to - from
		if r.role == temperature {
			s.zeroTemperatureDepths = append(s.zeroTemperatureDepths, raw.z[from])
		}
	}
	return kept
}

func (s *station) isBlank(raw series, from, to int, r role) bool {
	switch {
	case r == food || r == light:
		return slices.Contains(nines, raw.v[from])
	case raw.v[from] != 0:
		return false
	case r == oxygen: // anoxia can be as sudden as a fault, so the thermometer must have failed too
		return slices.Contains(s.zeroTemperatureDepths, raw.z[from])
	}
	const leap, near = 3.0, 2.5 // °C and m
	leapsAbove := from > 0 && raw.v[from-1] > leap && raw.z[from]-raw.z[from-1] <= near
	leapsBelow := to < raw.len() && raw.v[to] > leap && raw.z[to]-raw.z[to-1] <= near
	return leapsAbove || leapsBelow
}
