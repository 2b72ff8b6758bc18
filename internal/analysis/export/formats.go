package export

import (
	"encoding/csv"
	"io"
	"strings"

	"github.com/apache/arrow/go/v17/arrow/ipc"

	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// fileFormat is a kind of file that can be exported.
type fileFormat struct {
	name    string   // the value of --format
	endings []string // the endings of file names that choose it, without the dot
	write   func(out io.Writer, fields []table.Field, batches batchSource) error

	isArray bool // It holds a labelled array and no table, so it has no write function.
	isText  bool // A terminal can show it.
	// checkRows, if not nil, returns an error if the format cannot hold so many rows. It lets an export be refused
	// before any row is read.
	checkRows func(n int) error
}

// fileFormats lists every format, with the default first. To add a format, add an entry here.
var fileFormats = []fileFormat{
	{name: "csv", endings: []string{"csv"}, write: delimitedWriter(','), isText: true},
	{name: "parquet", endings: []string{"parquet", "parq", "pq"}, write: writeParquet},
	{name: "arrow", endings: []string{"arrow", "feather", "ipc"}, write: writeArrow},
	{name: "tsv", endings: []string{"tsv", "tab"}, write: delimitedWriter('\t'), isText: true},
	{name: "xlsx", endings: []string{"xlsx"}, write: writeXLSX, checkRows: checkSheetRows},
	{name: "nc", endings: []string{"nc", "cdf"}, isArray: true},
}

// Formats lists the names of the formats.
var Formats = formatNames()

func formatNames() (names []string) {
	for _, f := range fileFormats {
		names = append(names, f.name)
	}
	return names
}

// batchSource calls use with each batch of the rows in turn, and stops at the first error. It may reuse the table.
type batchSource func(use func(*table.Table) error) error

// delimitedWriter returns the write function for CSV with the given separator.
func delimitedWriter(separator rune) func(io.Writer, []table.Field, batchSource) error {
	return func(out io.Writer, fields []table.Field, batches batchSource) error {
		w := csv.NewWriter(out)
		w.Comma = separator
		header := fieldNames(fields)
		for i := range header {
			header[i] = escapeFormula(header[i])
		}
		if err := w.Write(header); err != nil {
			return err
		}
		if err := batches(func(t *table.Table) error { return writeRecords(w, t) }); err != nil {
			return err
		}
		w.Flush()
		return w.Error()
	}
}

// writeRecords writes one CSV record for each row of t.
func writeRecords(w *csv.Writer, t *table.Table) error {
	cells := make([]string, len(t.Columns))
	for row := range t.Len() {
		for i := range t.Columns {
			if cells[i] = t.Columns[i].Text(row); t.Columns[i].Kind == schema.Text {
				cells[i] = escapeFormula(cells[i])
			}
		}
		if err := w.Write(cells); err != nil {
			return err
		}
	}
	return nil
}

// escapeFormula puts an apostrophe before text that a spreadsheet would run as a formula.
func escapeFormula(text string) string {
	if strings.IndexAny(text, "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}

// writeParquet writes each batch as one row group.
func writeParquet(out io.Writer, fields []table.Field, batches batchSource) error {
	w, err := parquet.NewSplicer(out, fields)
	if err != nil {
		return err
	}
	if err := batches(w.Write); err != nil {
		return err
	}
	return w.Close()
}

// writeArrow writes an Arrow IPC file, with each batch as one record.
func writeArrow(out io.Writer, fields []table.Field, batches batchSource) error {
	w, err := ipc.NewFileWriter(&offsetWriter{Writer: out}, ipc.WithSchema(parquet.ArrowSchema(fields)))
	if err != nil {
		return err
	}
	err = batches(func(t *table.Table) error {
		record := parquet.Record(t)
		defer record.Release()
		return w.Write(record)
	})
	if err != nil {
		return err
	}
	return w.Close()
}

// offsetWriter lets the Arrow library write to a pipe. The library requires a Seek method, but calls it only to learn
// the current offset, so counting the bytes is enough.
type offsetWriter struct {
	io.Writer
	offset int64
}

func (p *offsetWriter) Write(data []byte) (int, error) {
	n, err := p.Writer.Write(data)
	p.offset += int64(n)
	return n, err
}

func (p *offsetWriter) Seek(int64, int) (int64, error) { return p.offset, nil }
