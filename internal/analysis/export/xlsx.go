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

	maxSheetRows   = excelize.TotalRows - 1 // One row of the sheet is the header.
	maxExcelNumber = 9.99999999999999e307
)

// checkSheetRows returns an input error if n rows do not fit on a sheet.
func checkSheetRows(n int) error {
	if n <= maxSheetRows {
		return nil
	}
	return input.Errorf("an Excel sheet has room for %d rows, and this table has more; write .csv or .parquet",
		maxSheetRows)
}

// Excel stores a date as the number of days since excelEpoch. It wrongly takes 1900 for a leap year, so that count is
// right only from minExcelDate on.
var (
	excelEpoch   = schema.Days(1899, time.December, 30)
	minExcelDate = schema.Days(1900, time.March, 1)
)

// writeXLSX writes an Excel workbook, with the rows on one sheet and the units and descriptions on another.
func writeXLSX(out io.Writer, fields []table.Field, batches batchSource) error {
	w, err := newXLSXWriter(out, fields)
	defer w.release()
	if err != nil {
		return err
	}
	if err := batches(w.Write); err != nil {
		return err
	}
	return w.Close()
}

// xlsxWriter builds a workbook, and writes nothing to out until Close. It puts text in cells that are formatted as
// text, which a spreadsheet never runs as a formula, so the text needs no escaping.
type xlsxWriter struct {
	out                  io.Writer
	book                 *excelize.File
	sheet                *excelize.StreamWriter
	textStyle, dateStyle int // the workbook's IDs of these cell styles
	rows                 int // written so far, without the header
}

// newXLSXWriter starts a workbook. The caller must release the writer, even if there is an error.
func newXLSXWriter(out io.Writer, fields []table.Field) (*xlsxWriter, error) {
	w := &xlsxWriter{out: out, book: excelize.NewFile()}
	return w, w.begin(fields)
}

// begin creates the styles and both sheets, and writes the header.
func (w *xlsxWriter) begin(fields []table.Field) (err error) {
	const textFormat = 49 // This is Excel's built-in number format "@", which means text.
	if w.textStyle, err = w.book.NewStyle(&excelize.Style{NumFmt: textFormat}); err != nil {
		return err
	}
	if w.dateStyle, err = w.book.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd")}); err != nil {
		return err
	}
	err = errors.Join(w.book.SetSheetName(w.book.GetSheetName(0), resultsSheet), w.addColumnsSheet(fields))
	if err != nil {
		return err
	}
	if w.sheet, err = w.book.NewStreamWriter(resultsSheet); err != nil {
		return err
	}
	const dateWidth = 12 // In a narrower column, Excel shows a date as ####.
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

// firstCell returns the name of the first cell of a row. Rows are numbered from 1.
func firstCell(row int) string { return "A" + strconv.Itoa(row) }

// Write appends the rows of t to the results sheet.
func (w *xlsxWriter) Write(t *table.Table) (err error) {
	if err := checkSheetRows(w.rows + t.Len()); err != nil {
		return err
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

// cell converts one value to what the library takes for a cell. A list becomes JSON text. A date or number that is
// outside Excel's range becomes text too.
func (w *xlsxWriter) cell(c *table.Column, row int) (any, error) {
	switch {
	case c.IsNull(row):
		return nil, nil
	case c.Kind == schema.Date && c.Numbers[row] >= minExcelDate:
		return excelize.Cell{StyleID: w.dateStyle, Value: c.Numbers[row] - excelEpoch}, nil
	case c.Kind == schema.Int && math.Abs(c.Numbers[row]) <= 1<<53:
		return int64(c.Numbers[row]), nil
	case c.Kind == schema.Float && math.Abs(c.Numbers[row]) <= maxExcelNumber:
		// Round to Excel's 15 digits here, because the library would truncate.
		return strconv.ParseFloat(strconv.FormatFloat(c.Numbers[row], 'g', 15, 64), 64)
	}
	text := c.Text(row)
	// Excel's limit counts UTF-16 code units. A text never has more of those than bytes, so the cheap test comes first.
	if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
		return nil, input.Errorf("an Excel cell has room for %d characters, and one of %s has more; "+
			"leave it out with --columns, or write .csv or .parquet",
			excelize.TotalCellChars, c.Name)
	}
	if c.Kind == schema.Text {
		return excelize.Cell{StyleID: w.textStyle, Value: text}, nil
	}
	return text, nil
}

// Close writes the finished workbook to out.
func (w *xlsxWriter) Close() error {
	if err := w.sheet.Flush(); err != nil {
		return err
	}
	return w.book.Write(w.out)
}

// release removes the temporary file in which the library collects a large sheet. A failure does not affect the export.
func (w *xlsxWriter) release() { _ = w.book.Close() }
