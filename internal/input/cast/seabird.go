package cast

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

var (
	seaBirdName    = regexp.MustCompile(`# name \d+ = ([^:\n]+):?(.*)`)
	seaBirdSetting = regexp.MustCompile(`^# (nvalues|bad_flag|file_type) = *(\S+)`)
)

const (
	formatSeaBird     = "Sea-Bird .cnv"
	seaBirdFieldWidth = 11 // of every field, so that long numbers touch
)

// seaBirdShortNames are Sea-Bird's short names that end in a unit. Tables made from a .cnv keep the names,
// but not the descriptions.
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

// readSeaBird reads a .cnv file.
func (t *table) readSeaBird(text string) error {
	t.format = formatSeaBird
	header, body, ended := strings.Cut(text, "*END*")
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
		t.notes = append(t.notes, fmt.Sprintf("dropped %d scans that are marked bad", marked))
	}
	if declared, _ := strconv.Atoi(settings["nvalues"]); declared > t.rows+marked {
		t.doubts = append(t.doubts, fmt.Sprintf("the header promises %d rows, but there are %d: the file was trimmed or cut short", declared, t.rows+marked))
	}
	return t.finish()
}

// completeSite takes from the lines that the operator typed what the instrument did not record.
// Those are often left over from an earlier cast.
func (t *table) completeSite(typed site) {
	recorded := &t.site
	if recorded.day < schema.Days(1970, 1, 1) {
		recorded.day = math.NaN() // old software wrote 2003 as 1903
	}
	if math.Abs(recorded.day-typed.day) > 1 {
		t.notes = append(t.notes, "the date is the instrument's, though the operator typed "+schema.Format(schema.Date, nil, typed.day))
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

// readScans reads the rows that follow line, and counts those that a last column of flags marks as bad.
func (t *table) readScans(body string, line int, hasScanFlag bool) (marked int, err error) {
	width, lastLength := len(t.columns), 0
	for raw := range strings.Lines(body) {
		line++
		row := strings.TrimRight(raw, " \t\n")
		if row == "" {
			continue
		}
		cells := strings.Fields(row)
		if len(cells) < width && len(row) == width*seaBirdFieldWidth {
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
