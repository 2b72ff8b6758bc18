package coordinator

import (
	"time"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

// Rates are measured over the last ratePeriod, so that they follow workers joining and leaving. Slow points finish
// seldom, so the period is extended to cover at least minRateSamples samples.
const (
	ratePeriod     = 30 * time.Second
	minRateSamples = 20
)

// meter counts the committed rows of one round, and measures how fast they arrive. The main goroutine owns it.
type meter struct {
	round             int // see [Progress.Round]
	start             time.Time
	lastRow           time.Time // when rows were last committed, or start if none has been
	committed, total  int       // points with a committed row, and all points
	committedForecast float64   // the sum of the forecasts of the points committed in this round, in seconds

	samples   []meterSample // oldest first; there is a new one only when committed has changed
	sampledAt time.Duration // when sample was last called, since start
}

// meterSample is a meter's totals at one time.
type meterSample struct {
	at                time.Duration // since the start of the round
	committed         int
	committedForecast float64
}

func newMeter(round int, coverage *dataset.Coverage) meter {
	return meter{
		round: round, start: time.Now(), lastRow: time.Now(),
		committed: coverage.Done, total: coverage.Done + coverage.Missing, samples: []meterSample{{committed: coverage.Done}},
	}
}

// add counts n committed points, whose forecasts add up to the given number of seconds.
func (m *meter) add(n int, forecast float64) {
	m.committed += n
	m.committedForecast += forecast
	m.lastRow = time.Now()
}

// sample records the present totals, and drops the samples that are too old. Call it before reading a rate.
func (m *meter) sample() {
	m.sampledAt = time.Since(m.start)
	if m.committed != m.samples[len(m.samples)-1].committed {
		m.samples = append(m.samples, meterSample{m.sampledAt, m.committed, m.committedForecast})
	}
	for len(m.samples) > minRateSamples && m.sampledAt-m.samples[1].at > ratePeriod {
		m.samples = m.samples[1:]
	}
}

// pointRate returns how many points were committed per second.
func (m *meter) pointRate() float64 {
	oldest := m.samples[0]
	return float64(m.committed-oldest.committed) / (m.sampledAt - oldest.at).Seconds()
}

// forecastRate returns how many seconds of forecast work were committed per second. It depends less than
// pointRate does on whether the recent points were quick or slow.
func (m *meter) forecastRate() float64 {
	oldest := m.samples[0]
	return (m.committedForecast - oldest.committedForecast) / (m.sampledAt - oldest.at).Seconds()
}
