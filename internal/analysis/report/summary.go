package report

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/inspect"
	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/version"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// summary is the text of the page.
type summary struct {
	Name, Subtitle string
	Counts         []tableRow
	Provenance     []tableRow
	NotOKPoints    []tableRow // the first points that are not ok
	WarnedPoints   []tableRow // the first ok points that have one
	Values         []tableRow // of the only point, if the figures show just one
	Parameters     []tableRow
}

// tableRow is a row of a table.
type tableRow struct {
	Name, Value, Detail string
	Highlight           bool
}

func (b *builder) summarise(models solvers.Registry) (err error) {
	if b.report.Status, err = inspect.NewStatus(b.data, models); err != nil {
		return err
	}
	dir, err := filepath.Abs(b.data.Dir)
	if err != nil {
		return err
	}
	b.report.summary = summary{
		Name: filepath.Base(dir), Subtitle: b.sweep.Spec().Title,
		Counts: b.counts(), Provenance: b.provenance(), Parameters: b.parameters(),
	}
	b.addDirectoryWarnings()
	if b.report.summary.NotOKPoints, err = b.firstFlagged(false, rows.Error); err != nil {
		return err
	}
	if b.report.summary.WarnedPoints, err = b.firstFlagged(true, b.data.WarningColumn()); err != nil {
		return err
	}
	b.report.summary.Values, err = b.scalarValues()
	return err
}

func (b *builder) counts() []tableRow {
	st := b.report.Status
	done := formatCount(st.Done) + " of " + formatCount(st.Points)
	if st.Estimated {
		done = "at most " + done
	}
	list := []tableRow{{Name: "points done", Value: done, Highlight: st.Missing > 0}}
	for status := range schema.Failed + 1 {
		list = append(list, tableRow{Name: status.String(), Value: formatCount(st.Count(status)), Highlight: status != schema.OK && st.Count(status) > 0})
	}
	if st.Warned > 0 {
		list = append(list, tableRow{Name: "ok with a warning", Value: formatCount(st.Warned), Highlight: true})
	}
	if st.Certificate != "" && st.Count(schema.OK)+st.Count(schema.NotConverged) > 0 {
		worst := tableRow{Name: "worst " + st.Certificate, Value: chart.FormatNumber(st.WorstAll, 2), Highlight: st.WorstAll > st.WorstOK}
		if worst.Highlight && st.Count(schema.OK) > 0 {
			worst.Detail = chart.FormatNumber(st.WorstOK, 2) + " among the ok rows"
		}
		list = append(list, worst)
	}
	return list
}

func (b *builder) provenance() []tableRow {
	m, st := b.data.Manifest, b.report.Status
	formatTime := func(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }
	run := "started " + formatTime(m.Started)
	if st.Finished {
		run += ", finished " + formatTime(m.Finished)
	}
	var regimes []string
	for _, regime := range slices.Sorted(maps.Keys(st.ByRegime)) {
		regimes = append(regimes, formatCount(st.ByRegime[regime])+" "+regime)
	}
	var design []string
	for _, d := range b.dims {
		design = append(design, truncate(d.name)+" ("+formatCount(d.n)+")")
	}
	if sample := b.sweep.Sample; sample != nil {
		design = append(design, fmt.Sprintf("%s sample of %s groups (seed %d)", sample.Kind, formatCount(sample.N), sample.Seed))
	}
	refined := ""
	if r := b.sweep.Refine; r != nil {
		refined = fmt.Sprintf("%s refined along %s to %s", r.Where.Text, b.sweep.Spec().Params[b.sweep.Grid[r.Axis].Param].Name, chart.FormatNumber(r.Tolerance, 3))
	}
	return slices.DeleteFunc([]tableRow{
		{Name: "Model", Value: joinNonEmpty("; ", fmt.Sprintf("%s, solver version %d", m.Model, m.SolverVersion), b.sweep.Spec().Source)},
		{Name: "Design", Value: joinNonEmpty("; ", strings.Join(design, " × "), refined)},
		{Name: "Design digest", Value: b.sweep.Digest()},
		{Name: "Excluded", Value: strings.Join(b.sweep.Exclusions(), "; ")},
		{Name: "Regimes", Value: strings.Join(regimes, ", ")},
		{Name: "Run", Value: "dielsweep " + m.ProgramVersion + ", " + run},
		{Name: "Report", Value: "dielsweep " + version.String()},
	}, func(f tableRow) bool { return f.Value == "" })
}

const maxListed = 10

func (b *builder) addDirectoryWarnings() {
	st := b.report.Status
	for i, damage := range b.data.Damaged {
		if i == maxListed {
			b.warn(formatCount(len(b.data.Damaged)-i) + " more files are damaged; `coordinator verify` names them.")
			break
		}
		b.warn(fmt.Sprintf("%s is damaged, and its rows are left out: %s.", filepath.Base(damage.Path), damage.Reason))
	}
	switch {
	case st.Missing > 0 && st.Running:
		b.warn("The sweep is still running. The figures show the points that are done.")
	case st.Rows == 0:
		b.warn("The directory has no rows yet, and so there are no figures. Run the sweep again to finish it.")
	case st.Missing > 0:
		b.warn("The sweep is unfinished. The figures show the points that are done; run it again to finish it.")
	}
	if st.Duplicates > 0 {
		b.warn("Some points are counted twice by status and regime, but drawn once: " + dataset.DuplicatesText(st.Duplicates) + ".")
	}
	if outside := st.Rows - st.Done - st.Duplicates; outside > 0 {
		b.warn(fmt.Sprintf("Rows of earlier designs (%s) are counted by status and regime, but not drawn.", formatCount(outside)))
	}
	if st.Count(schema.NotConverged) > 0 {
		b.warn(joinNonEmpty(" ", "Points that are not_converged are marked in the figures, and are no equilibria.", b.sweep.Spec().Advice))
	}
	if st.Warned > 0 {
		b.warn("Some ok rows have a warning that names outputs not to rely on: " + st.WarnedText() + ". The figures mark such values, and curves pass them by.")
	}
	b.report.Remarks = append(b.report.Remarks, b.pinWarnings...)
}

// firstFlagged lists the first flawed points that are ok, or that are not, with the column that says why.
func (b *builder) firstFlagged(ok bool, reasonColumn string) ([]tableRow, error) {
	var points []int
	for _, f := range b.flagged {
		if len(points) < maxListed && (b.statuses[f.row] == schema.OK) == ok {
			points = append(points, f.point)
		}
	}
	s, err := b.read(points, reasonColumn)
	if err != nil {
		return nil, err
	}
	var list []tableRow
	for i, point := range points {
		list = append(list, tableRow{Name: truncate(b.sweep.Describe(b.sweep, point)), Value: s.text(i, rows.Status), Detail: truncate(s.text(i, reasonColumn))})
	}
	return list, nil
}

// scalarValues lists the scalar outputs where there is no axis to draw them along.
func (b *builder) scalarValues() (list []tableRow, err error) {
	if b.x != nil || b.sweep.Sample != nil {
		return nil, nil
	}
	outputs := b.declared.Where(func(o *views.Output) bool { return !o.Kind.IsList() })
	s, err := b.read([]int{b.anchor}, outputs.Names()...)
	if err != nil || s.isEmpty() {
		return nil, err
	}
	for _, o := range outputs {
		value := s.text(0, o.Name)
		if value == "" {
			value = "undefined"
		} else if o.Kind == schema.Float {
			value = formatQuantity(s.table.Column(o.Name).Numbers[0], o.Unit)
		}
		if rows.Warns(s.warning(0), o.Name) {
			value += " (see the warning below)"
		}
		list = append(list, tableRow{Name: o.Name, Value: value, Detail: o.Doc})
	}
	return list, nil
}

// parameters lists every parameter with its value, or with how it varies.
func (b *builder) parameters() (list []tableRow) {
	s, varying := b.sweep, map[schema.ParamID]string{}
	span := func(id schema.ParamID, from, to float64, log bool) string {
		p := &s.Spec().Params[id]
		return joinNonEmpty(" ", "from", p.Format(from), "to", p.Format(to), p.Unit) + map[bool]string{true: ", logarithmic"}[log]
	}
	for _, id := range s.Cases.Params {
		varying[id] = "from the cast"
	}
	for _, id := range s.Table().Params {
		varying[id] = "from the cases"
	}
	for i := range s.Grid {
		axis := &s.Grid[i]
		varying[axis.Param] = formatCount(axis.Len()) + " values " + span(axis.Param, axis.Value(0), axis.Value(axis.Len()-1), axis.Log)
		if p := &s.Spec().Params[axis.Param]; axis.Len() <= maxOverlaid {
			var values []string
			for level := range axis.Len() {
				values = append(values, p.Format(axis.Value(level)))
			}
			varying[axis.Param] = joinNonEmpty(" ", strings.Join(values, ", "), p.Unit)
		}
	}
	if s.Sample != nil {
		for _, in := range s.Sample.Vary {
			varying[in.Param] = "sampled: " + in.Describe(&s.Spec().Params[in.Param])
		}
	}
	for _, d := range s.Derived {
		varying[d.Param] = "derived as " + d.Text
	}
	for id := range s.Spec().Params {
		p := &s.Spec().Params[id]
		value, varies := varying[schema.ParamID(id)]
		if !varies {
			if value = p.DefaultDoc; !schema.IsNull(s.Base[id]) {
				value = joinNonEmpty(" ", p.Format(s.Base[id]), p.Unit)
			}
		}
		list = append(list, tableRow{Name: p.Name, Value: value, Detail: p.Doc})
	}
	return list
}
