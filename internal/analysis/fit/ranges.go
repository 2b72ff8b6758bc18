package fit

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	// A candidate whose misfit exceeds the best by at most the share goodMargin is always good, however many such
	// candidates there are. Tows are too noisy to tell them apart.
	goodMargin = 0.1
	// Misfits that differ by less than tieTolerance, in metres, count as equal.
	tieTolerance = 1e-6

	// A parameter is not constrained if the good candidates span the share unconstrainedSpan of its swept values.
	unconstrainedSpan = 0.75
	// The best value is at an edge if at most the share edgeMargin of the swept values lies beyond it.
	edgeMargin = 0.02
)

// Range is what a fit found for one swept parameter. Its values are JSON numbers, or strings for choices and dates.
type Range struct {
	Best json.RawMessage `json:"best"`
	// Good and Swept describe the values among the good candidates and among all the scored rows. Each holds the
	// least and the greatest value, or for a choice all the values that occur.
	Good  []json.RawMessage `json:"good"`
	Swept []json.RawMessage `json:"swept"`

	Constrained bool `json:"constrained"` // the good candidates exclude some of the swept values; see unconstrainedSpan
	AtEdge      bool `json:"at_edge"`     // a better fit may lie beyond the swept values
	Ordered     bool `json:"-"`           // false for a choice
}

// findRanges selects the good candidates, and finds each swept parameter's range among them. The good candidates are
// the given share of the best ones, and any others within goodMargin.
func (f *Fit) findRanges(share float64) {
	countBelow := func(limit float64) int {
		n, _ := slices.BinarySearchFunc(f.candidates, limit, func(c candidate, limit float64) int {
			return cmp.Compare(c.misfit, limit)
		})
		return n
	}
	last := f.candidates[max(1, int(math.Ceil(share*float64(f.Ranked))))-1]
	f.Good = countBelow(max(last.misfit, (1+goodMargin)*f.Misfit) + tieTolerance)
	f.WorstGood = f.candidates[f.Good-1].misfit
	tied := countBelow(f.Misfit + tieTolerance)

	if n := f.warnedAmong(f.candidates[:f.Good]); n > 0 {
		f.warn("%d of the %d best points have a warning on the profiles that they are judged by", n, f.Good)
	}
	var scored, good []int
	for row, station := range f.stationOfRow {
		if station != notScored {
			scored = append(scored, row)
		}
	}
	for _, c := range f.candidates[:f.Good] {
		good = append(good, c.rows[0])
	}
	f.Ranges = map[string]Range{}
	for i, name := range f.Swept {
		f.Ranges[name] = rangeOf(&f.params.Columns[i], scored, good, tied)
	}
}

// warnedAmong counts the candidates that have a row with a warning on an output that is compared.
func (f *Fit) warnedAmong(candidates []candidate) int {
	n := 0
	for _, c := range candidates {
		if slices.ContainsFunc(c.rows, func(row int) bool { return f.scores[row].warned }) {
			n++
		}
	}
	return n
}

// rangeOf returns the range of the parameter in column c. scored lists all the scored rows, and good has a row for
// each good candidate, best first. The first tied of those have the same misfit as the best.
//
// Values are measured by their position in the order of the swept values, so it does not matter whether an axis is
// linear or logarithmic.
func rangeOf(c *table.Column, scored, good []int, tied int) Range {
	swept, kept := distinctRows(c, scored), distinctRows(c, good)
	r := Range{Best: cellJSON(c, good[0]), Ordered: c.Kind != schema.Text}
	if !r.Ordered {
		r.Good, r.Swept = cellsJSON(c, kept...), cellsJSON(c, swept...)
		r.Constrained = len(kept) < len(swept)
		return r
	}
	position := func(row int) float64 {
		i, _ := slices.BinarySearchFunc(swept, row, func(a, b int) int { return compareCells(c, a, b) })
		return float64(i) / float64(max(1, len(swept)-1))
	}
	low, high := kept[0], kept[len(kept)-1]
	r.Good, r.Swept = cellsJSON(c, low, high), cellsJSON(c, swept[0], swept[len(swept)-1])
	r.Constrained = len(swept) > 1 && position(high)-position(low) < unconstrainedSpan
	// Several values may tie for the best. If they reach one edge, the best is as much there as anywhere. If they
	// reach both, the parameter has no effect, and a wider sweep would not help.
	ties := distinctRows(c, good[:tied])
	atLow, atHigh := position(ties[0]) <= edgeMargin, position(ties[len(ties)-1]) >= 1-edgeMargin
	r.AtEdge = atLow != atHigh
	return r
}

// distinctRows returns one of the given rows for each distinct value that they have in c, sorted by that value.
func distinctRows(c *table.Column, rows []int) []int {
	var distinct []int
	texts, numbers := map[string]bool{}, map[uint64]bool{}
	for _, row := range rows {
		known := len(texts) + len(numbers)
		if c.Kind == schema.Text {
			texts[c.Texts[row]] = true
		} else {
			numbers[math.Float64bits(c.Numbers[row])] = true
		}
		if len(texts)+len(numbers) > known {
			distinct = append(distinct, row)
		}
	}
	slices.SortFunc(distinct, func(a, b int) int { return compareCells(c, a, b) })
	return distinct
}

func compareCells(c *table.Column, a, b int) int {
	if c.Kind == schema.Text {
		return cmp.Compare(c.Texts[a], c.Texts[b])
	}
	return cmp.Compare(c.Numbers[a], c.Numbers[b])
}

// cellJSON returns a cell as JSON: null, a number, or else a string.
func cellJSON(c *table.Column, row int) json.RawMessage {
	text := c.Text(row)
	switch {
	case c.IsNull(row):
		return json.RawMessage("null")
	case c.Kind != schema.Text && json.Valid([]byte(text)):
		return json.RawMessage(text)
	}
	quoted, _ := json.Marshal(text) // marshalling a string cannot fail
	return quoted
}

func cellsJSON(c *table.Column, rows ...int) []json.RawMessage {
	cells := make([]json.RawMessage, len(rows))
	for i, row := range rows {
		cells[i] = cellJSON(c, row)
	}
	return cells
}
