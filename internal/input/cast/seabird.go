package cast

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

var (
	// seaBirdName matches the line that declares a column, such as "# name 0 = prDM: Pressure, Digiquartz [db]".
	seaBirdName    = regexp.MustCompile(`# name \d+ = ([^:\n]+):?(.*)`)
	seaBirdSetting = regexp.MustCompile(`^# (nvalues|bad_flag|file_type) = *(\S+)`)
)

// seaBirdFieldWidth is the number of characters in every field of a row. A number that fills its field touches the
// one before it.
const seaBirdFieldWidth = 11

// seaBirdShortNames are Sea-Bird's column names that end in a code for the unit. A table that was made from a .cnv
// keeps these names, but loses the descriptions that spell the unit out. Where a pattern has a group, it captures the
// sensor's number: 0 for the primary and 1 for the secondary.
var seaBirdShortNames = []struct {
	name *regexp.Regexp
	role role
	unit string
}{
	{fullMatch(`dep[sf]m`), depth, "m"},
	{fullMatch(`dep[sf]f`), depth, "ft"},
	{fullMatch(`prde`), pressure, "psi"},
	{fullMatch(`t(\d)(?:90|68)f`), temperature, "°F"},
	{fullMatch(`(?:sbe?|sbeop)ox(\d?)ml[/_.]?l`), oxygen, "ml/l"},
	{fullMatch(`(?:sbe?|sbeop)ox(\d?)mg[/_.]?l`), oxygen, "mg/l"},
	{fullMatch(`(?:sbe?|sbeop)ox(\d?)mm[/_.]?l`), oxygen, "µmol/l"},
	{fullMatch(`(?:sbe?|sbeop)ox(\d?)mm[/_.]?kg`), oxygen, "µmol/kg"},
}

func matchSeaBirdName(name string) (m nameMatch, known bool) {
	for _, short := range seaBirdShortNames {
		match := short.name.FindStringSubmatch(input.Fold(name))
		if match == nil {
			continue
		}
		m = nameMatch{short.role, rankPrimary, short.unit}
		if len(match) > 1 && match[1] == "1" {
			m.rank = rankSecondary
		}
		return m, true
	}
	return nameMatch{}, false
}

// isSeaBird reports whether a file names a column in Sea-Bird's way within its first 64 KiB. A workbook does not
// count, since its cells no longer have the layout of a .cnv.
func isSeaBird(src *source) bool {
	text := src.text()
	return !input.IsWorkbook(src.data) && seaBirdName.MatchString(text[:min(len(text), 1<<16)])
}

// readSeaBird reads a .cnv file, which Sea-Bird's software writes for its instruments. In the header, lines that
// start with * come from the instrument, those with ** were typed by the operator, and those with # describe the
// data. Each row is one scan, which is a reading of all the sensors.
func (t *table) readSeaBird(src *source) error {
	t.format = formatSeaBird
	header, body, ended := strings.Cut(src.text(), "*END*")
	if !ended {
		return t.file.Errorf("ends before the *END* of its Sea-Bird header; it was cut short, so copy it again")
	}
	var columns []*column
	settings, typed := map[string]string{}, unknownSite()
	for line := range strings.SplitSeq(header, "\n") {
		if strings.HasSuffix(line, ">") { // the sensors' calibrations, in XML
			continue
		}
		if m := seaBirdName.FindStringSubmatch(line); m != nil {
			description, unit := splitUnit(m[2])
			columns = append(columns, &column{heading: m[1], name: m[1], unit: unit, description: description})
		} else if m := seaBirdSetting.FindStringSubmatch(line); m != nil {
			settings[m[1]] = m[2]
		} else if strings.HasPrefix(line, "**") {
			typed.readHeader(line)
		} else if strings.HasPrefix(line, "*") || strings.HasPrefix(line, "# start_time") {
			t.site.readHeader(line)
		}
	}
	t.completeSite(typed)
	if settings["file_type"] == "binary" {
		return t.file.Errorf("is a binary .cnv; convert it to ASCII with Translate in SBE Data Processing")
	}
	t.fillValue = floatOrZero(settings["bad_flag"])
	if err := t.setColumns(columns, t.file); err != nil {
		return err
	}
	// A last column called "flag" marks whole scans as bad. It does not hold the quality flags of the column before
	// it, as pairFlags has assumed.
	hasScanFlag := columns[len(columns)-1].name == "flag"
	for _, c := range columns {
		if c.flags != nil && c.flags.name == "flag" {
			c.flags = nil
		}
	}
	marked, err := t.readScans(body, strings.Count(header, "\n"), hasScanFlag)
	if err != nil {
		return err
	}
	if marked > 0 {
		t.note("dropped %d scans that are marked bad", marked)
	}
	if declared, _ := strconv.Atoi(settings["nvalues"]); declared > t.rows+marked {
		t.warn("the header promises %d rows, but there are %d: the file was trimmed or cut short", declared, t.rows+marked)
	}
	return t.checkRows()
}

// completeSite fills in what the instrument did not record of the site from the lines that the operator typed. The
// instrument's values take precedence, because typed lines are often left over from an earlier cast.
func (t *table) completeSite(typed site) {
	recorded := &t.site
	if recorded.day < schema.Days(1970, 1, 1) {
		recorded.day = math.NaN() // old software wrote 2003 as 1903
	}
	if math.Abs(recorded.day-typed.day) > 1 {
		t.note("the date is the instrument's, though the operator typed %s", schema.Format(schema.Date, nil, typed.day))
	}
	complete := func(v *float64, otherwise float64) {
		if math.IsNaN(*v) {
			*v = otherwise
		}
	}
	complete(&recorded.latitude, typed.latitude)
	complete(&recorded.longitude, typed.longitude)
	complete(&recorded.day, typed.day)
	complete(&recorded.hour, typed.hour)
}

// readScans adds the rows of body, which starts after the given number of lines. If hasScanFlag is set, it leaves out
// the scans whose last column holds the fill value, and returns their number.
func (t *table) readScans(body string, line int, hasScanFlag bool) (marked int, err error) {
	width, lastLength := len(t.columns), 0
	for raw := range strings.Lines(body) {
		line++
		row := strings.TrimRight(raw, " \t\n")
		if row == "" {
			continue
		}
		cells := strings.Fields(row)
		if len(cells) < width && len(row) == width*seaBirdFieldWidth { // some fields touch
			cells = cells[:0]
			for i := range width {
				cells = append(cells, row[i*seaBirdFieldWidth:(i+1)*seaBirdFieldWidth])
			}
		}
		switch {
		case len(cells) != width:
			return 0, t.at(line).Errorf("has %d values where the header names %d; the file is cut short or damaged, so copy it again", len(cells), width)
		case raw == row && lastLength == width*seaBirdFieldWidth && len(row) < lastLength:
			return 0, t.at(line).Errorf("ends in the middle of a number; it was cut short, so copy it again")
		case hasScanFlag && t.fillValue != 0 && floatOrZero(strings.TrimSpace(cells[width-1])) == t.fillValue:
			marked++
		default:
			if err := t.addRow(line, cells); err != nil {
				return 0, err
			}
		}
		lastLength = len(row)
	}
	return marked, nil
}
