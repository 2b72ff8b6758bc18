package parquet

// MoveFrom moves the rows of another encoder, with the same fields, to the end of this one's. Several
// threads can so compress the rows of one file, and meet only to copy.
func (e *Encoder) MoveFrom(other *Encoder) {
	e.rows += other.rows
	for i := range e.chunks {
		into, from := &e.chunks[i], &other.chunks[i]
		for _, p := range from.pages {
			p.end += len(into.data)
			into.pages = append(into.pages, p)
		}
		into.data = append(ensureCapacity(into.data, len(from.data)), from.data...)
		into.text.Field = e.fields[i]
		into.text.Texts = append(into.text.Texts, from.text.Texts...)
	}
	other.reset()
}

// ensureCapacity doubles a buffer that lacks room for n more bytes. Left to append, a large one would grow
// by a quarter at a time, and have its spare room cleared, which makes the system map all its pages.
func ensureCapacity(data []byte, n int) []byte {
	if cap(data)-len(data) >= n {
		return data
	}
	return append(make([]byte, 0, 2*(len(data)+n)), data...)
}
