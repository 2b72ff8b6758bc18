package input

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// IsWorkbook reports whether a file's content is a zip archive, as that of an .xlsx file is.
func IsWorkbook(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// Sheet is one sheet of an .xlsx file.
type Sheet struct {
	Name string
	Next string // the name of the sheet after it, if there is one
	// Text is the sheet as CSV, for [ReadDelimited], with row n on line n. Numbers have every digit
	// whatever their format, and dates are written as 2017-05-03 or 2017-05-03 14:30:00.
	Text string

	from1904 bool // the workbook counts its days as old Macs did
}

// ReadSheet reads the named sheet of an .xlsx file, or for no name the first that is not hidden.
// Neither the unpacked file nor the sheet's text may be larger than limit bytes.
func ReadSheet(file string, data []byte, name string, limit int64) (sheet *Sheet, err error) {
	place := Place{File: file}
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts some of the indices in a file
			err = fmt.Errorf("%v", cause)
		}
		if _, explained := errors.AsType[*Error](err); err != nil && !explained {
			sheet, err = nil, place.Errorf("is a damaged workbook (%v); save it again, or save it as CSV UTF-8", err)
		}
	}()
	if err := checkArchive(place, data, limit); err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, err
	}
	defer book.Close() //nolint:errcheck // only read
	if name, err = chooseSheet(place, book, name); err != nil {
		return nil, err
	}
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	sheet = &Sheet{Name: name, from1904: properties.Date1904 != nil && *properties.Date1904}
	names := book.GetSheetList()
	if next := slices.Index(names, name) + 1; next < len(names) {
		sheet.Next = names[next]
	}
	return sheet, sheet.read(place, book, limit)
}

// checkArchive finds what excelize would pass over: it reads a broken sheet as a shorter one.
func checkArchive(place Place, data []byte, limit int64) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return err
	}
	room := uint64(limit)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room { // package zip holds each part to the size that it declares
			return place.Errorf("unpacks to more than the limit of %d MiB; save the one sheet as CSV UTF-8", limit>>20)
		}
		room -= part.UncompressedSize64
	}
	if !slices.ContainsFunc(archive.File, func(part *zip.File) bool { return strings.HasSuffix(part.Name, "workbook.xml") }) {
		return place.Errorf("is an archive or another kind of spreadsheet than .xlsx; save it as .xlsx or CSV UTF-8")
	}
	for _, part := range archive.File {
		if strings.HasSuffix(part.Name, ".xml") && strings.Contains(part.Name, "worksheets") {
			if err := checkXML(part); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkXML(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close() //nolint:errcheck // only read
	for decoder := xml.NewDecoder(content); err == nil; {
		_, err = decoder.Token()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func chooseSheet(place Place, book *excelize.File, name string) (string, error) {
	names := book.GetSheetList()
	for _, candidate := range names {
		visible, _ := book.GetSheetVisible(candidate) // a sheet with an invalid name is as good as hidden
		if name == "" && visible || name != "" && Fold(candidate) == Fold(name) {
			return candidate, nil
		}
	}
	if name == "" {
		return "", errors.New("it has no visible sheet")
	}
	return "", place.Errorf("has no sheet %s; %s", Quote(name), Suggest(name, names))
}

func (s *Sheet) read(place Place, book *excelize.File, limit int64) error {
	stored, err := book.Rows(s.Name)
	if err != nil {
		return err
	}
	var shown *excelize.Rows // the same rows, with dates marked
	if markDates(book) {
		if shown, err = book.Rows(s.Name); err != nil {
			return err
		}
	}
	var text strings.Builder
	for stored.Next() {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return err
		}
		if shown != nil && shown.Next() {
			if err := s.writeDates(cells, shown); err != nil {
				return err
			}
		}
		writeLine(&text, cells)
		if int64(text.Len()) > limit {
			return place.Errorf("sheet %s holds more than the limit of %d MiB; split it", Quote(s.Name), limit>>20)
		}
	}
	s.Text = text.String()
	return stored.Close()
}

// A workbook stores a date as a count of days, and only the cell's format says that it is one.
const dateMark = "§"

var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i)general`)

// markDates changes the formats, in memory, so that every date shows as dateMark and nothing else
// is formatted. It reports whether there is any format for dates.
func markDates(book *excelize.File) bool {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return false
	}
	isDate := map[int]bool{}
	for _, builtIn := range [][2]int{{14, 17}, {22, 22}, {27, 31}, {34, 36}, {50, 58}} { // ECMA-376, 18.8.30
		for id := builtIn[0]; id <= builtIn[1]; id++ {
			isDate[id] = true
		}
	}
	if book.Styles.NumFmts != nil {
		for _, custom := range book.Styles.NumFmts.NumFmt {
			isDate[custom.NumFmtID] = strings.ContainsAny(formatLiterals.ReplaceAllString(custom.FormatCode, ""), "dDyY")
		}
	}
	styles := book.Styles.CellXfs.Xf
	var dates []int
	for i := range styles {
		if id := styles[i].NumFmtID; id != nil && isDate[*id] {
			dates = append(dates, i)
		}
		styles[i].NumFmtID = nil
	}
	if dates == nil {
		return false
	}
	marked, err := book.NewStyle(&excelize.Style{CustomNumFmt: new(`"` + dateMark + `"`)})
	if err != nil {
		return false
	}
	styles = book.Styles.CellXfs.Xf
	for _, i := range dates {
		styles[i].NumFmtID = styles[marked].NumFmtID
	}
	return true
}

func (s *Sheet) writeDates(cells []string, shown *excelize.Rows) error {
	marks, err := shown.Columns()
	for i := range min(len(cells), len(marks)) {
		if marks[i] == dateMark {
			cells[i] = s.Date(cells[i])
		}
	}
	return err
}

// Date writes a count of days as the date that it stands for in this workbook. It returns any other
// text as it is.
func (s *Sheet) Date(cell string) string {
	days, err := strconv.ParseFloat(cell, 64)
	if err != nil || !(days >= 1 && days < 3e6) {
		return cell
	}
	t, err := excelize.ExcelDateToTime(days, s.from1904)
	if err != nil {
		return cell
	}
	return strings.TrimSuffix(t.Round(time.Second).Format(time.DateTime), " 00:00:00")
}

var (
	lineBreaks  = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ")
	quotedLabel = regexp.MustCompile(`^"#[^"]*"$`) // in quotes so as not to be a comment
)

// writeLine takes a row whose first text starts with # for a comment, since a table may start in any column.
func writeLine(text *strings.Builder, cells []string) {
	if first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" }); first >= 0 && isComment(cells[first]) {
		text.WriteString(lineBreaks.Replace(strings.Join(slices.Concat(cells[first:], cells[:first]), ",")) + "\n")
		return
	}
	for i, cell := range cells {
		if i > 0 {
			text.WriteByte(',')
		}
		cell = lineBreaks.Replace(cell)
		if strings.ContainsAny(cell, ",;|\t\" ") && !quotedLabel.MatchString(cell) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		text.WriteString(cell)
	}
	text.WriteByte('\n')
}
