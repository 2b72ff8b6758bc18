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

type writer interface {
	Write(*table.Table) error
	Close() error
}

func newWriter(format string, out io.Writer, fields []table.Field) (writer, error) {
	switch format {
	case "parquet":
		return parquet.NewSplicer(out, fields)
	case "arrow":
		w, err := ipc.NewFileWriter(&position{Writer: out}, ipc.WithSchema(parquet.ArrowSchema(fields)))
		return arrowWriter{w}, err
	case "xlsx":
		return newXLSXWriter(out, fields)
	default:
		header := fieldNames(fields)
		for i := range header {
			header[i] = asText(header[i])
		}
		w := csvWriter{csv.NewWriter(out)}
		if format == "tsv" {
			w.Comma = '\t'
		}
		return w, w.Writer.Write(header)
	}
}

type csvWriter struct{ *csv.Writer }

func (w csvWriter) Write(t *table.Table) error {
	cells := make([]string, len(t.Columns))
	for row := range t.Len() {
		for i := range t.Columns {
			if cells[i] = t.Columns[i].Text(row); t.Columns[i].Kind == schema.Text {
				cells[i] = asText(cells[i])
			}
		}
		if err := w.Writer.Write(cells); err != nil {
			return err
		}
	}
	return nil
}

func (w csvWriter) Close() error {
	w.Flush()
	return w.Error()
}

// asText puts an apostrophe before text that a spreadsheet would run as a formula.
func asText(text string) string {
	if strings.IndexAny(text, "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}

type arrowWriter struct{ *ipc.FileWriter }

func (w arrowWriter) Write(t *table.Table) error {
	record := parquet.Record(t)
	defer record.Release()
	return w.FileWriter.Write(record)
}

// position lets the Arrow writer, which seeks only to learn where it is, write to a pipe.
type position struct {
	io.Writer
	offset int64
}

func (p *position) Write(data []byte) (int, error) {
	n, err := p.Writer.Write(data)
	p.offset += int64(n)
	return n, err
}

func (p *position) Seek(int64, int) (int64, error) { return p.offset, nil }
