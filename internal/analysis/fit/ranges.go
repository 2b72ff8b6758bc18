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
	// Points within this share of the best misfit are good, however many: no net tells them apart.
	asGood = 0.1
	tie    = 1e-6 // m

	// A parameter is not constrained if the good points cover this share of its swept values.
	loose = 0.75
	// The best is at an edge if at most this share of the swept values lies beyond it.
	rim = 0.02
)

// Range is what a fit says of one parameter. Values are numbers, or else strings.
type Range struct {
	Best json.RawMessage `json:"best"`
	// The least and the greatest value, or all the choices: among the good points, and among all.
	Good  []json.RawMessage `json:"good"`
	Swept []json.RawMessage `json:"swept"`

	Constrained bool `json:"constrained"`
	AtEdge      bool `json:"at_edge"`
	Ordered     bool `json:"-"` // it is no choice
}

func (f *Fit) findRanges(share float64) {
	within := func(limit float64) int {
		n, _ := slices.BinarySearchFunc(f.candidates, limit, func(c candidate, limit float64) int { return cmp.Compare(c.misfit, limit) })
		return n
	}
	last := f.candidates[max(1, int(math.Ceil(share*float64(f.Ranked))))-1]
	f.Good = within(max(last.misfit, (1+asGood)*f.Misfit) + tie)
	f.WorstGood = f.candidates[f.Good-1].misfit
	tied := within(f.Misfit + tie)

	if n := f.warnedAmong(f.candidates[:f.Good]); n > 0 {
		f.warn("%d of the %d best points have a warning on the profiles that they are judged by", n, f.Good)
	}
	var scored, good []int
	for row, station := range f.castOf {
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

func (f *Fit) warnedAmong(candidates []candidate) int {
	n := 0
	for _, c := range candidates {
		if slices.ContainsFunc(c.rows, func(row int) bool { return f.scores[row].warned }) {
			n++
		}
	}
	return n
}

// rangeOf judges by the rank of a value among those swept, so that the scale of an axis does not matter.
// The good rows begin with those that tie for the best.
func rangeOf(c *table.Column, scored, good []int, tied int) Range {
	swept, kept := levels(c, scored), levels(c, good)
	r := Range{Best: cellJSON(c, good[0]), Ordered: c.Kind != schema.Text}
	if !r.Ordered {
		r.Good, r.Swept = cellsJSON(c, kept...), cellsJSON(c, swept...)
		r.Constrained = len(kept) < len(swept)
		return r
	}
	place := func(row int) float64 {
		i, _ := slices.BinarySearchFunc(swept, row, func(a, b int) int { return compareCells(c, a, b) })
		return float64(i) / float64(max(1, len(swept)-1))
	}
	low, high := kept[0], kept[len(kept)-1]
	r.Good, r.Swept = cellsJSON(c, low, high), cellsJSON(c, swept[0], swept[len(swept)-1])
	r.Constrained = len(swept) > 1 && place(high)-place(low) < loose
	// On a plateau of equal fits that runs into an edge, the best lies at that edge as much as anywhere.
	ties := levels(c, good[:tied])
	atLow, atHigh := place(ties[0]) <= rim, place(ties[len(ties)-1]) >= 1-rim
	r.AtEdge = atLow != atHigh
	return r
}

// levels returns a row for each different value among some rows, in order.
func levels(c *table.Column, rows []int) []int {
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

func cellJSON(c *table.Column, row int) json.RawMessage {
	text := c.Text(row)
	switch {
	case c.IsNull(row):
		return json.RawMessage("null")
	case c.Kind != schema.Text && json.Valid([]byte(text)):
		return json.RawMessage(text)
	}
	quoted, _ := json.Marshal(text) // any string can be
	return quoted
}

func cellsJSON(c *table.Column, rows ...int) []json.RawMessage {
	cells := make([]json.RawMessage, len(rows))
	for i, row := range rows {
		cells[i] = cellJSON(c, row)
	}
	return cells
}
