package parquet

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// These are the definition levels of a value that is not null. Null has level 0. A list element has level 3 because
// three things are present: the optional list, its repeated group, and the optional element.
const (
	scalarPresent  = 1
	elementPresent = 3
)

// maxPageValues limits a page of numbers to 64 kB, so that it stays in the processor's cache while it is compressed.
const maxPageValues = 8000

// pageEnd returns the row after the last one of the page that starts at row from. A text column is always one page, and
// a row's list is never split between pages.
func pageEnd(c *table.Column, from int) int {
	switch {
	case c.Kind == schema.Text:
		return c.Len()
	case c.Kind.IsList():
		to, _ := slices.BinarySearch(c.Ends, c.Start(from)+maxPageValues)
		return max(to, from+1)
	}
	return min(from+maxPageValues, c.Len())
}

// appendPage appends the rows in [from, to) as the body of a version 1 data page. The body has the repetition levels
// (for a list only), the definition levels, and then the values that are not null. appendPage also returns the number
// of levels.
func appendPage(page []byte, c *table.Column, from, to int) (_ []byte, levels int) {
	if !c.Kind.IsList() {
		defs := newLevelEncoder(page)
		for row := from; row < to; row++ {
			if c.IsNull(row) {
				defs.add(0, 1)
			} else {
				defs.add(scalarPresent, 1)
			}
		}
		if c.Kind == schema.Text {
			return appendTexts(defs.finish(), c.Texts[from:to]), to - from
		}
		return appendNumbers(defs.finish(), c.Kind, c.Numbers[from:to]), to - from
	}
	reps := newLevelEncoder(page)
	for row := from; row < to; row++ {
		n := max(len(c.List(row)), 1) // A null list has no values, but takes one level.
		reps.add(0, 1)
		reps.add(1, n-1)
		levels += n
	}
	defs := newLevelEncoder(reps.finish())
	for row := from; row < to; row++ {
		if n := len(c.List(row)); n == 0 {
			defs.add(0, 1)
		} else {
			defs.add(elementPresent, n)
		}
	}
	return appendNumbers(defs.finish(), c.Kind, c.Numbers[c.Start(from):c.Ends[to-1]]), levels
}

// levelEncoder appends levels to a page in Parquet's run-length encoding. That starts with its own length in four
// bytes. Each run of equal levels follows, as a varint of twice the run's length and then the level in one byte.
type levelEncoder struct {
	page  []byte
	start int  // the offset in page of the first run
	level byte // the level of the run that is not yet written
	count int  // the length of that run
}

func newLevelEncoder(page []byte) levelEncoder {
	return levelEncoder{page: append(page, 0, 0, 0, 0), start: len(page) + 4}
}

// add appends count copies of a level.
func (e *levelEncoder) add(level byte, count int) {
	if level != e.level && count > 0 {
		e.flush()
		e.level = level
	}
	e.count += count
}

// flush writes the current run.
func (e *levelEncoder) flush() {
	if e.count > 0 {
		e.page, e.count = append(binary.AppendUvarint(e.page, uint64(e.count)<<1), e.level), 0
	}
}

// finish writes the last run, fills in the length, and returns the page.
func (e *levelEncoder) finish() []byte {
	e.flush()
	binary.LittleEndian.PutUint32(e.page[e.start-4:], uint32(len(e.page)-e.start))
	return e.page
}

// appendTexts appends the texts that are not null in plain encoding, in which each follows its length.
func appendTexts(page []byte, texts []string) []byte {
	for _, text := range texts {
		if text != "" {
			page = append(binary.LittleEndian.AppendUint32(page, uint32(len(text))), text...)
		}
	}
	return page
}

// appendNumbers appends the values that are not null in plain encoding: booleans as bits, and numbers as little-endian
// bytes. A NaN inside a list is written, because the levels mark every list element as present.
func appendNumbers(page []byte, kind schema.Kind, values []float64) []byte {
	if kind == schema.BoolList {
		for i, v := range values {
			if i%8 == 0 {
				page = append(page, 0)
			}
			if v != 0 {
				page[len(page)-1] |= 1 << (i % 8)
			}
		}
		return page
	}
	page = slices.Grow(page, 8*len(values))
	for _, v := range values {
		switch {
		case schema.IsNull(v) && kind != schema.FloatList:
		case kind == schema.Date:
			page = binary.LittleEndian.AppendUint32(page, uint32(int32(v)))
		case kind == schema.Int:
			page = binary.LittleEndian.AppendUint64(page, uint64(int64(v)))
		default:
			page = binary.LittleEndian.AppendUint64(page, math.Float64bits(v))
		}
	}
	return page
}
