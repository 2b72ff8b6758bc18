package export

import (
	"errors"
	"io"
	"math"
	"strconv"
	"time"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	resultsSheet = "results"
	columnsSheet = "columns"

	maxSheetRows   = excelize.TotalRows - 1 // below the header
	maxExcelNumber = 9.99999999999999e307
)

var errTooManyRows = input.Errorf("an Excel sheet has room for %d rows, and this table has more; write .csv or .parquet", maxSheetRows)

// Excel counts days from here, rightly so from March 1900 on: it takes that year for a leap year.
var (
	excelEpoch   = schema.Days(1899, time.December, 30)
	minExcelDate = schema.Days(1900, time.March, 1)
)

// xlsxWriter holds a workbook back until it is whole. Text goes into cells that are typed as text,
// which a spreadsheet never runs.
type xlsxWriter struct {
	out                  io.Writer
	book                 *excelize.File
	sheet                *excelize.StreamWriter
	textStyle, dateStyle int // styles
	rows                 int
}

func newXLSXWriter(out io.Writer, fields []table.Field) (*xlsxWriter, error) {
	w := &xlsxWriter{out: out, book: excelize.NewFile()}
	return w, w.begin(fields)
}

func (w *xlsxWriter) begin(fields []table.Field) (err error) {
	const textFormat = 49 // "@"
	if w.textStyle, err = w.book.NewStyle(&excelize.Style{NumFmt: textFormat}); err != nil {
		return err
	}
	if w.dateStyle, err = w.book.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd")}); err != nil {
		return err
	}
	if err := errors.Join(w.book.SetSheetName(w.book.GetSheetName(0), resultsSheet), w.addColumnsSheet(fields)); err != nil {
		return err
	}
	if w.sheet, err = w.book.NewStreamWriter(resultsSheet); err != nil {
		return err
	}
	const dateWidth = 12 // in a narrower column Excel shows a date as ####
	if err := w.sheet.SetColWidth(1, len(fields), dateWidth); err != nil {
		return err
	}
	header := make([]any, len(fields))
	for i, f := range fields {
		header[i] = excelize.Cell{StyleID: w.textStyle, Value: f.Name}
	}
	return w.sheet.SetRow("A1", header)
}

// addColumnsSheet adds the sheet of units and descriptions.
func (w *xlsxWriter) addColumnsSheet(fields []table.Field) error {
	if _, err := w.book.NewSheet(columnsSheet); err != nil {
		return err
	}
	for i, f := range append([]table.Field{{Name: "name", Unit: "unit", Doc: "description"}}, fields...) {
		if err := w.book.SetSheetRow(columnsSheet, firstCell(i+1), &[]string{f.Name, f.Unit, f.Doc}); err != nil {
			return err
		}
	}
	return nil
}

func firstCell(row int) string { return "A" + strconv.Itoa(row) }

func (w *xlsxWriter) Write(t *table.Table) (err error) {
	if w.rows+t.Len() > maxSheetRows {
		return errTooManyRows
	}
	cells := make([]any, len(t.Columns))
	for row := range t.Len() {
		for i := range t.Columns {
			if cells[i], err = w.cell(&t.Columns[i], row); err != nil {
				return err
			}
		}
		w.rows++
		if err := w.sheet.SetRow(firstCell(w.rows+1), cells); err != nil {
			return err
		}
	}
	return nil
}

// cell gives as text a date or a number that is beyond Excel's range.
func (w *xlsxWriter) cell(c *table.Column, row int) (any, error) {
	switch {
	case c.IsNull(row):
		return nil, nil
	case c.Kind == schema.Date && c.Numbers[row] >= minExcelDate:
		return excelize.Cell{StyleID: w.dateStyle, Value: c.Numbers[row] - excelEpoch}, nil
	case c.Kind == schema.Int && math.Abs(c.Numbers[row]) <= 1<<53:
		return int64(c.Numbers[row]), nil
	case c.Kind == schema.Float && math.Abs(c.Numbers[row]) <= maxExcelNumber:
		// Excel has 15 digits. The library would cut the rest off rather than round.
		return strconv.ParseFloat(strconv.FormatFloat(c.Numbers[row], 'g', 15, 64), 64)
	}
	text := c.Text(row)
	if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
		return nil, input.Errorf("an Excel cell has room for %d characters, and one of %s has more; leave it out with --columns, or write .csv or .parquet",
			excelize.TotalCellChars, c.Name)
	}
	if c.Kind == schema.Text {
		return excelize.Cell{StyleID: w.textStyle, Value: text}, nil
	}
	return text, nil
}

func (w *xlsxWriter) Close() error {
	if err := w.sheet.Flush(); err != nil {
		return err
	}
	return w.book.Write(w.out)
}

// release removes the scratch file that a large sheet is gathered in.
func (w *xlsxWriter) release() { _ = w.book.Close() } // nothing depends on it
