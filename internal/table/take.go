package table

// Take moves the rows of another encoder, with the same fields, to the end of this one's. Several
// threads can so compress the rows of one file, and meet only to copy.
func (e *Encoder) Take(other *Encoder) {
	e.rows += other.rows
	for i := range e.chunks {
		into, from := &e.chunks[i], &other.chunks[i]
		for _, p := range from.pages {
			p.end += len(into.data)
			into.pages = append(into.pages, p)
		}
		into.data = append(into.data, from.data...)
		into.text.Field = e.fields[i]
		into.text.Texts = append(into.text.Texts, from.text.Texts...)
	}
	other.reset()
}
