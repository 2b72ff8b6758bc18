package cast

import (
	"math"
	"slices"
)

// ambiguousFillValues are fill values that real food or light can also have, though not three times in a row.
var ambiguousFillValues = []float64{99.99, 99.999, 999, 999.9, 999.99, 999.999}

// withoutFillRuns drops the runs of three or more equal values that a logger wrote in place of no value, and adds
// their number to r.fillValues. It must be called for temperature before it is called for oxygen.
func (s *rawCast) withoutFillRuns(raw series, r *castColumn) (kept series) {
	for from, to := 0, 0; from < raw.len(); from = to {
		to = lastEqual(raw.v, from) + 1
		if to-from < 3 || !s.isFillRun(raw, from, to, r.role) {
			kept.z = append(kept.z, raw.z[from:to]...)
			kept.v = append(kept.v, raw.v[from:to]...)
			continue
		}
		r.fillValues += to - from
		if r.role == temperature {
			s.zeroTemperatureDepths = append(s.zeroTemperatureDepths, raw.z[from])
		}
	}
	return kept
}

// isFillRun reports whether the equal values raw.v[from:to] stand for no value.
//
// For temperature and oxygen the suspect value is 0, which can be real. A run of 0 °C is a fill if the temperature
// jumps to it or from it faster than it does in the sea. Oxygen can really fall to 0 that suddenly, so its run is a
// fill only if one of temperature starts at the same depth.
func (s *rawCast) isFillRun(raw series, from, to int, r role) bool {
	switch {
	case r == food || r == light:
		return slices.Contains(ambiguousFillValues, raw.v[from])
	case raw.v[from] != 0:
		return false
	case r == oxygen:
		return slices.Contains(s.zeroTemperatureDepths, raw.z[from])
	}
	const minJump, maxDistance = 3.0, 2.5 // °C and m
	jumpsAbove := from > 0 && raw.v[from-1] > minJump && raw.z[from]-raw.z[from-1] <= maxDistance
	jumpsBelow := to < raw.len() && raw.v[to] > minJump && raw.z[to]-raw.z[to-1] <= maxDistance
	return jumpsAbove || jumpsBelow
}

// isFill reports whether v is one of the usual fill values. Values such as 999 can be real, and are left to
// [rawCast.withoutFillRuns].
func isFill(v float64) bool {
	switch v {
	case -9, -99, -999, -9999, -99999, -9.99, -9.999, -99.9, -99.99, -99.999, -999.9, -999.99, -999.999,
		-9999.9, -9999.99, -9.99e-29,
		9999, 99999, 999999, 9999.9, 9999.99:
		return true
	}
	return math.Abs(v) >= 1e30
}
