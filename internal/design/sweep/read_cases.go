package sweep

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding"
	"golang.org/x/text/unicode/norm"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// Limits on a cases table.
const (
	maxCasesBytes = 128 << 20
	maxCases      = 1_000_000
	maxLabelBytes = 2000 // keeps a point within one message even if every column is a label
)

// casesFile is the text of a table of cases, with the options that the sweep file gives for reading it.
type casesFile struct {
	source          string // the key that gave the table: file, table or rows
	name            string // the file that errors name
	text            string
	encodingGuessed bool         // the file is not Unicode, and no encoding was declared
	sheet           *input.Sheet // nil unless the file is a workbook
	labels          []string     // the names of the text columns, sorted
	decimal         string       // auto, point or comma
	dates           input.DateOrder
}

// casesKeys are the keys of the long form of the section `cases`.
var casesKeys = []string{"file", "table", "rows", "labels", "decimal", "dates", "encoding", "sheet"}

// startsWithParam reports whether n is a mapping whose first key is a parameter. That is a common mistake: the user has
// written the cases as columns, or as one row without the brackets of a list.
func (r *reader) startsWithParam(n *yaml.Node) bool {
	if n.Kind != yaml.MappingNode || len(n.Content) == 0 {
		return false
	}
	name := n.Content[0].Value
	_, isParam := input.FindParam(r.sweep.Spec(), name)
	return isParam && !slices.Contains(casesKeys, input.Fold(name))
}

// readCases reads the section `cases`, which is a path, a list of rows, or a mapping with the [casesKeys].
func (r *reader) readCases(n *yaml.Node) (err error) {
	keys := map[string]*yaml.Node{"file": n}
	switch {
	case n.Kind == yaml.SequenceNode:
		keys = map[string]*yaml.Node{"rows": n}
	case r.startsWithParam(n):
		return r.At(n).Errorf("cases takes a list of rows, each with one value for each name, as in %s",
			rowsAsExample(n))
	case n.Kind != yaml.ScalarNode:
		keys, err = r.Keys(n, "`cases: {file: seasons.csv, labels: [month]}`", 0, casesKeys...)
		if err != nil {
			return err
		}
	}
	var f casesFile
	if f.decimal, err = r.OneOf(keys["decimal"], "decimal", "auto", "point", "comma"); err != nil {
		return err
	}
	orders := []string{"auto", "day_first", "month_first"}
	dates, err := r.OneOf(keys["dates"], "dates", orders...)
	if err != nil {
		return err
	}
	f.dates = input.DateOrder(slices.Index(orders, dates))
	if keys["labels"] != nil {
		if f.labels, err = r.readLabels(keys["labels"]); err != nil {
			return err
		}
	}
	t, err := r.readTable(&f, keys, r.At(n))
	if err == nil {
		err = r.parseCases(&f, t)
	}
	// If no parameter was found in the first sheet of a workbook, the table may be on another sheet.
	if err != nil && f.sheet != nil && keys["sheet"] == nil && f.sheet.NextName != "" && len(r.sweep.Cases.Params) == 0 {
		return fmt.Errorf("%w; this is the sheet %s, and for another add `sheet: %s` under cases",
			err, input.Quote(f.sheet.Name), input.Quote(f.sheet.NextName))
	}
	return err
}

// labelIndex returns the index in f.labels of a column's name, in any letter case, or -1 if it is not a label.
func (f *casesFile) labelIndex(name string) int {
	return slices.IndexFunc(f.labels, func(l string) bool { return input.Fold(l) == input.Fold(name) })
}

// readTable returns the cells of the table, from whichever of `file`, `table` and `rows` is given.
func (r *reader) readTable(f *casesFile, keys map[string]*yaml.Node, place input.Place) (*input.Delimited, error) {
	sources := slices.DeleteFunc([]string{"file", "table", "rows"}, func(key string) bool { return keys[key] == nil })
	if len(sources) != 1 {
		return nil, place.Errorf("cases takes a `file`, an inline `table` or `rows`; give exactly one")
	}
	f.source, f.name = sources[0], r.File
	switch {
	case keys["sheet"] != nil && keys["file"] == nil:
		return nil, r.At(keys["sheet"]).Errorf("sheet belongs to an .xlsx `file`; remove it")
	case keys["rows"] != nil:
		return r.readRows(keys["rows"], f)
	case keys["table"] != nil && keys["table"].Kind != yaml.ScalarNode:
		return nil, r.At(keys["table"]).Errorf("table takes text, after `table: |`; a list goes under `rows`")
	case keys["table"] != nil:
		// Blank lines in front make the table's line numbers those of the sweep file.
		f.text = strings.Repeat("\n", keys["table"].Line) + keys["table"].Value
	case r.restoring:
		return nil, place.Errorf("a stored sweep cannot name a file")
	default:
		if err := r.openCases(f, keys); err != nil {
			return nil, err
		}
	}
	t, err := input.ReadDelimited(f.name, f.text, func(name string) bool {
		_, isParam := input.FindParam(r.sweep.Spec(), name)
		return isParam || f.labelIndex(name) >= 0
	}, maxCases)
	if err != nil {
		return nil, err
	}
	r.sweep.Warnings = append(r.sweep.Warnings, t.Warnings...)
	if len(t.CommentedLines) > 0 && f.labelIndex(t.Header.Cells[0]) >= 0 {
		r.warn(input.Place{File: f.name, Line: t.CommentedLines[0]},
			"passed over %d row(s) that start with #; to keep a label that starts with one, put it in double quotes",
			len(t.CommentedLines))
	}
	return t, nil
}

// readLabels reads the key `labels`. A label becomes a column, so it may not have the name of any other column of the
// results, of their tidy export (which adds "phase") or of the table of boundaries.
func (r *reader) readLabels(n *yaml.Node) ([]string, error) {
	spec := r.sweep.Spec()
	taken := append([]string{rows.PointID, rows.Status, rows.Error, "phase"}, boundaryColumns...)
	var labels []string
	for _, item := range yamldoc.List(n) {
		label, err := r.Scalar(item, "a label")
		if err != nil {
			return nil, err
		}
		// A label may have the name of a parameter or an output that a later release added to the model, because
		// existing sweeps may already use that label.
		param, isParam := input.FindParam(spec, label)
		output, isOutput := spec.Output(label)
		if isParam && spec.Params[param].Added == 0 || isOutput && spec.Outputs[output].Added == 0 || label == "" ||
			slices.Contains(taken, input.Fold(label)) {
			return nil, r.At(item).Errorf("a label cannot be called %s, "+
				"because the results already have that column; rename it here and in the table", input.Quote(label))
		}
		labels, taken = append(labels, label), append(taken, input.Fold(label))
	}
	slices.Sort(labels) // so that their order in the file changes no point's identity
	return labels, nil
}

// openCases reads the file that the key `file` names into f.text.
func (r *reader) openCases(f *casesFile, keys map[string]*yaml.Node) error {
	path, err := r.Scalar(keys["file"], "file")
	if err != nil {
		return err
	}
	var declared encoding.Encoding
	if n := keys["encoding"]; n != nil {
		var ok bool
		if declared, ok = input.Encoding(n.Value); !ok {
			return r.At(n).Errorf("unknown encoding %s; "+
				"use a name such as windows-1252, windows-1250, shift_jis or macintosh", input.Quote(n.Value))
		}
	}
	f.name = input.ResolvePath(r.File, path)
	if err := input.CheckRegular(f.name); errors.Is(err, fs.ErrNotExist) {
		return r.At(keys["file"]).Errorf("there is no cases file at %s; the path is relative to the sweep file", f.name)
	} else if err != nil {
		return r.At(keys["file"]).Errorf("cannot read the cases file %s: %v", f.name, err)
	}
	data, err := input.ReadFile(f.name, maxCasesBytes)
	if err != nil {
		return err
	}
	r.sweep.Inputs = append(r.sweep.Inputs, f.name)
	if input.IsWorkbook(data) {
		return r.openSheet(f, data, keys["sheet"])
	}
	if keys["sheet"] != nil {
		return r.At(keys["sheet"]).Errorf("%s is not an .xlsx file, so it has no sheets; remove `sheet`", f.name)
	}
	f.text, f.encodingGuessed, err = input.Decode(f.name, data, declared)
	return err
}

// openSheet reads one sheet of a workbook into f.text. n is the value of the key `sheet`, or nil for the default.
func (r *reader) openSheet(f *casesFile, data []byte, n *yaml.Node) (err error) {
	var name string
	if n != nil {
		if name, err = r.Scalar(n, "sheet"); err != nil {
			return err
		}
	}
	if f.sheet, err = input.ReadSheet(f.name, data, name, maxCasesBytes); err != nil {
		return err
	}
	f.text = f.sheet.Text
	return nil
}

// parseCases matches the table's columns to parameters and labels, and then reads its rows into the sweep.
func (r *reader) parseCases(f *casesFile, t *input.Delimited) error {
	spec, cases := r.sweep.Spec(), &r.sweep.Cases
	header := input.Place{File: f.name, Line: t.Header.Line}
	labelColumns := slices.Repeat([]int{-1}, len(f.labels))
	var columns []*casesColumn
	for i, name := range t.Header.Cells {
		if k := f.labelIndex(name); k >= 0 {
			if labelColumns[k] >= 0 {
				return header.Errorf("column %s is given twice; keep one", input.Quote(name))
			}
			labelColumns[k] = i
			continue
		}
		if _, ok := input.FindParam(spec, name); !ok {
			return header.Errorf("%s (to keep the column as text, write `cases: {%s: …, labels: [%s]}`)",
				unknownParam(spec, name), f.source, input.Quote(name))
		}
		id, p, err := r.claimParam(name, header)
		if err != nil {
			return err
		}
		cases.Params = append(cases.Params, id)
		columns = append(columns, &casesColumn{index: i, param: p, sheet: f.sheet})
	}
	if k := slices.Index(labelColumns, -1); k >= 0 {
		return header.Errorf("has no column %s, which the sweep lists under labels; %s",
			input.Quote(f.labels[k]), input.Suggest(f.labels[k], t.Header.Cells))
	}
	if len(columns) == 0 {
		return header.Errorf("has no parameter column; name at least one in the header")
	}
	cases.Labels = f.labels
	if f.source != "rows" && !r.restoring {
		if err := r.dropUnitsRow(t, f.name, columns); err != nil {
			return err
		}
	}
	inferFormats(t, columns, f)
	return r.readCaseRows(f, t, columns, labelColumns)
}

// readCaseRows adds the table's rows to the sweep's cases, leaving out any row that equals an earlier one. labelColumns
// holds the column of each of f.labels.
func (r *reader) readCaseRows(f *casesFile, t *input.Delimited, columns []*casesColumn, labelColumns []int) error {
	cases := &r.sweep.Cases
	firstLine := map[rows.ID]int{}
	var repeats, blanks []string // each holds at most one warning, about the first occurrence
	var lines []int              // the line of each row that is kept
	for i, row := range t.Rows {
		place := input.Place{File: f.name, Line: row.Line}
		values, labels := make(schema.Point, len(columns)), make([]string, len(labelColumns))
		for k, c := range columns {
			var err error
			if values[k], err = c.parse(row.Cells[c.index]); err != nil {
				return place.Errorf("row %d, column %s: %v", i+1, c.param.Name, err)
			}
		}
		for k, column := range labelColumns {
			labels[k] = norm.NFC.String(row.Cells[column])
			if f.encodingGuessed && utf8.RuneCountInString(labels[k]) < len(labels[k]) {
				return place.Errorf("row %d, column %s: the file is not UTF-8, so its code page is unknown; "+
					"save it as CSV UTF-8, or if %s looks right add `encoding: windows-1252` under cases",
					i+1, f.labels[k], input.Quote(labels[k]))
			}
			if len(labels[k]) > maxLabelBytes {
				return place.Errorf("row %d, column %s: the label is longer than the limit of %d bytes; shorten it",
					i+1, f.labels[k], maxLabelBytes)
			}
			if labels[k] == "" && blanks == nil {
				blanks = append(blanks, place.Warningf("row %d, column %s: the label is empty, and is stored as null",
					i+1, f.labels[k]))
			}
		}
		id := rows.Identify(r.sweep.Spec(), values, labels)
		if earlier, repeated := firstLine[id]; !repeated {
			firstLine[id], lines = row.Line, append(lines, row.Line)
			cases.values, cases.texts = append(cases.values, values...), append(cases.texts, labels...)
		} else if repeats == nil {
			repeats = append(repeats, place.Warningf("repeats line %d; each distinct row is solved once", earlier))
		}
	}
	r.sweep.Warnings = slices.Concat(r.sweep.Warnings, repeats, blanks)
	r.warnOfNearDuplicateRows(f.name, lines)
	return nil
}
