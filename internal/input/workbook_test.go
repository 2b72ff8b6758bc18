package input

import (
	"archive/zip"
	"bytes"
	"errors"
	"strings"
	"testing"
)

const mainNamespace = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`

// workbook returns an .xlsx file that is written without excelize. Its first sheet is hidden, and its second has the
// given rows. Style 1 is the built-in date format, 2 a custom date format, 3 a percentage and 4 a number with a unit.
func workbook(t testing.TB, properties, rows string) []byte {
	const relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const relations = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"_rels/.rels": relations + `<Relationship Id="a" Type="` + relation + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/workbook.xml": `<workbook ` + mainNamespace + ` xmlns:r="` + relation + `"><workbookPr ` + properties + `/><sheets>` +
			`<sheet name="Old" sheetId="1" state="hidden" r:id="a"/><sheet name="Sites" sheetId="2" r:id="b"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": relations + `<Relationship Id="a" Type="` + relation + `/worksheet" Target="worksheets/sheet1.xml"/>` +
			`<Relationship Id="b" Type="` + relation + `/worksheet" Target="worksheets/sheet2.xml"/></Relationships>`,
		"xl/styles.xml": `<styleSheet ` + mainNamespace + `><numFmts><numFmt numFmtId="164" formatCode="d\.m\.yy"/><numFmt numFmtId="165" formatCode="0.0&quot; days&quot;"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="9"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
		"xl/worksheets/sheet1.xml": `<worksheet ` + mainNamespace + `><sheetData><row><c><v>7</v></c></row></sheetData></worksheet>`,
		"xl/worksheets/sheet2.xml": `<worksheet ` + mainNamespace + `><sheetData>` + rows + `</sheetData></worksheet>`,
	} {
		part, err := archive.Create(name)
		if err == nil {
			_, err = part.Write([]byte(content))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func textCell(text string) string { return `<c t="inlineStr"><is><t>` + text + `</t></is></c>` }

const dateRow = `<row><c s="1"><v>42858</v></c><c s="2"><v>42858.75</v></c><c><v>42858</v></c></row>`

func TestSheetsBecomeText(t *testing.T) {
	for name, c := range map[string]struct{ properties, rows, sheet, want string }{
		"dates":          {rows: dateRow, want: "2017-05-03,\"2017-05-03 18:00:00\",42858\n"},
		"dates of a Mac": {properties: `date1904="1"`, rows: dateRow, want: "2021-05-04,\"2021-05-04 18:00:00\",42858\n"},
		"formats hide no digit": {
			rows: `<row><c s="3"><v>0.12345678901234567</v></c><c s="4"><v>2.25</v></c><c><f>1/4</f><v>0.25</v></c></row>`,
			want: "0.12345678901234567,2.25,0.25\n",
		},
		"rows keep their numbers": {rows: `<row r="3"><c r="B3"><v>1</v></c></row><row r="5"><c r="A5" s="1"><v>42858</v></c></row>`, want: "\n\n,1\n\n2017-05-03\n"},
		"text":                    {rows: "<row>" + textCell("a;\nb") + textCell(`5" net`) + textCell(`"#3"`) + "</row>", want: `"a; b","5"" net","#3"` + "\n"},
		"a named sheet":           {sheet: "old", want: "7\n"},
	} {
		sheet, err := ReadSheet("t.xlsx", workbook(t, c.properties, c.rows), c.sheet, 1<<20)
		if err != nil || sheet.Text != c.want {
			t.Errorf("%s: got %+v, %v; want %q", name, sheet, err, c.want)
		}
	}
}

func TestBadWorkbooksAreRefused(t *testing.T) {
	good := workbook(t, "", dateRow)
	for _, c := range []struct {
		data        []byte
		sheet, want string
	}{
		{good, "Sits", "did you mean Sites?"},
		{good[:len(good)/2], "", "damaged"},
		{workbook(t, "", dateRow+"<row><c><v>1</c></row>"+dateRow), "", "damaged"},
		{workbook(t, "", strings.Repeat(" ", 2<<20)), "", "unpacks to more than the limit of 1 MiB"},
		{workbook(t, "", strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 100)), "", "more than the limit of 1 MiB"},
	} {
		if _, err := ReadSheet("t.xlsx", c.data, c.sheet, 1<<20); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func FuzzReadSheet(f *testing.F) {
	f.Add(dateRow)
	f.Add(`<row r="2"><c r="B2" t="s" s="2"><v>1</v></c>` + textCell("x") + `</row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		_, err := ReadSheet("t.xlsx", workbook(t, "", rows), "", 1<<20)
		if _, explained := errors.AsType[*Error](err); err != nil && !explained {
			t.Fatal(err)
		}
	})
}
