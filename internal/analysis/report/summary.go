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
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/version"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// summary holds the headings and the tables of the page. page.html refers to its fields, and to those of tableRow, by
// name.
type summary struct {
	Name, Subtitle string
	Counts         []tableRow // the number of points done, and of rows by status
	Provenance     []tableRow // the model, the design and the run
	NotOKPoints    []tableRow // the first few points that are not ok
	WarnedPoints   []tableRow // the first few ok points that have a warning
	Values         []tableRow // the scalar outputs, if the figures show only one point
	Parameters     []tableRow
}

// tableRow is a row of one of the page's tables.
type tableRow struct {
	Name, Value string
	Detail      string // an explanation, shown less prominently
	Highlight   bool   // the value needs the reader's attention; shown only in Counts
}

// summarise sets the report's status and summary, and adds the caveats about the directory.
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
	b.addDirectoryCaveats()
	if b.report.summary.NotOKPoints, err = b.firstFlagged(false, rows.Error); err != nil {
		return err
	}
	if b.report.summary.WarnedPoints, err = b.firstFlagged(true, b.data.WarningColumn()); err != nil {
		return err
	}
	b.report.summary.Values, err = b.scalarValues()
	return err
}

// counts returns the number of points that are done, the number of rows of each status, and the worst certificate.
func (b *builder) counts() []tableRow {
	st := b.report.Status
	done := formatCount(st.Done) + " of " + formatCount(st.Points)
	if st.Estimated {
		done = "at most " + done
	}
	list := []tableRow{{Name: "points done", Value: done, Highlight: st.Missing > 0}}
	for status := range schema.Failed + 1 {
		n := st.Count(status)
		highlight := status != schema.OK && n > 0
		list = append(list, tableRow{Name: status.String(), Value: formatCount(n), Highlight: highlight})
	}
	if st.Warned > 0 {
		list = append(list, tableRow{Name: "ok with a warning", Value: formatCount(st.Warned), Highlight: true})
	}
	if st.Certificate != "" && st.Count(schema.OK)+st.Count(schema.NotConverged) > 0 {
		worst := tableRow{
			Name: "worst " + st.Certificate, Value: chart.FormatNumber(st.WorstAll, 2),
			Highlight: st.WorstAll > st.WorstOK,
		}
		if worst.Highlight && st.Count(schema.OK) > 0 {
			worst.Detail = chart.FormatNumber(st.WorstOK, 2) + " among the ok rows"
		}
		list = append(list, worst)
	}
	return list
}

// provenance returns the rows that say what was run, when, and by which version. Rows without a value are left out.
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
		design = append(design, fmt.Sprintf("%s sample of %s groups (seed %d)", sample.Kind, formatCount(sample.N),
			sample.Seed))
	}
	refined := ""
	if r := b.sweep.Refine; r != nil {
		along := b.sweep.Spec().Params[b.sweep.Grid[r.Axis].Param].Name
		refined = fmt.Sprintf("%s refined along %s to %s", r.Where.Text, along, chart.FormatNumber(r.Tolerance, 3))
	}
	model := fmt.Sprintf("%s, solver version %d", m.Model, m.SolverVersion)
	return slices.DeleteFunc([]tableRow{
		{Name: "Model", Value: joinNonEmpty("; ", model, b.sweep.Spec().Source)},
		{Name: "Design", Value: joinNonEmpty("; ", strings.Join(design, " × "), refined)},
		{Name: "Design digest", Value: b.sweep.Digest()},
		{Name: "Excluded", Value: strings.Join(b.sweep.Exclusions(), "; ")},
		{Name: "Regimes", Value: strings.Join(regimes, ", ")},
		{Name: "Run", Value: "dielsweep " + m.ProgramVersion + ", " + run},
		{Name: "Report", Value: "dielsweep " + version.String()},
	}, func(f tableRow) bool { return f.Value == "" })
}

// maxListed is the largest number of damaged files, or of flagged points of one kind, that the page lists.
const maxListed = 10

// addDirectoryCaveats adds the caveats that follow from the state of the directory, and those about pinned levels.
func (b *builder) addDirectoryCaveats() {
	st := b.report.Status
	for i, damage := range b.data.Damaged {
		if i == maxListed {
			b.addCaveat(formatCount(len(b.data.Damaged)-i) +
				" more files are damaged; `coordinator verify` names them.")
			break
		}
		b.addCaveat(fmt.Sprintf("%s is damaged, and its rows are left out: %s.", filepath.Base(damage.Path),
			damage.Reason))
	}
	switch {
	case st.Missing > 0 && st.Running:
		b.addCaveat("The sweep is still running. The figures show the points that are done.")
	case st.Rows == 0:
		b.addCaveat("The directory has no rows yet, and so there are no figures. Run the sweep again to finish it.")
	case st.Missing > 0:
		b.addCaveat("The sweep is unfinished. The figures show the points that are done; run it again to finish it.")
	}
	if st.Duplicates > 0 {
		b.addCaveat("Some points are counted twice by status and regime, but drawn once: " +
			dataset.DuplicatesText(st.Duplicates) + ".")
	}
	if outside := st.Rows - st.Done - st.Duplicates; outside > 0 {
		b.addCaveat(fmt.Sprintf("Rows of earlier designs (%s) are counted by status and regime, but not drawn.",
			formatCount(outside)))
	}
	if st.Count(schema.NotConverged) > 0 {
		b.addCaveat(joinNonEmpty(" ", "Points that are not_converged are marked in the figures, and are no equilibria.",
			b.sweep.Spec().Advice))
	}
	if st.Warned > 0 {
		b.addCaveat("Some ok rows have a warning that names outputs not to rely on: " + st.WarnedText() +
			". The figures mark such values, and curves pass them by.")
	}
	b.report.Caveats = append(b.report.Caveats, b.pinCaveats...)
}

// firstFlagged lists the first few flagged points, each with the text of reasonColumn. If ok is set, it lists the ok
// points that have a warning, and otherwise the points that are not ok.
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
		list = append(list, tableRow{
			Name:   truncate(b.sweep.Describe(b.sweep, point)),
			Value:  s.text(i, rows.Status),
			Detail: truncate(s.text(i, reasonColumn)),
		})
	}
	return list, nil
}

// scalarValues lists the scalar outputs and the user's expressions at the anchor, if there is no dimension to draw them
// along.
func (b *builder) scalarValues() (list []tableRow, err error) {
	if b.x != nil || b.sweep.Sample != nil {
		return nil, nil
	}
	var all quantities
	for _, o := range b.declared.Where(func(o *views.Output) bool { return !o.Kind.IsList() }) {
		all = append(all, outputQuantity(o))
	}
	for _, q := range b.outputs {
		all = all.with(q)
	}
	s, err := b.read([]int{b.anchor}, all.reads().Names()...)
	if err != nil || s.isEmpty() {
		return nil, err
	}
	for _, q := range all {
		value := q.format(s.values(q)[0])
		if containsAny(s.warnedOutputs(0), q.reads.Names()) {
			value += " (see the warning below)"
		}
		list = append(list, tableRow{Name: q.Name, Value: value, Detail: q.Doc})
	}
	return list, nil
}

// parameters lists every parameter with its value, or with how it varies.
func (b *builder) parameters() (list []tableRow) {
	s, varying := b.sweep, map[schema.ParamID]string{}
	for _, id := range s.Cases.Params { // those of the user's own table are overwritten next
		varying[id] = "from the cast"
	}
	for _, id := range s.Table().Params {
		varying[id] = "from the cases"
	}
	for i := range s.Grid {
		varying[s.Grid[i].Param] = describeGridAxis(&s.Grid[i], &s.Spec().Params[s.Grid[i].Param])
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

// describeGridAxis lists the values of a short axis, and gives the number and the range of those of a long one.
func describeGridAxis(axis *sweep.Axis, p *schema.Param) string {
	if axis.Len() <= maxOverlaid {
		var values []string
		for level := range axis.Len() {
			values = append(values, p.Format(axis.Value(level)))
		}
		return joinNonEmpty(" ", strings.Join(values, ", "), p.Unit)
	}
	from, to := p.Format(axis.Value(0)), p.Format(axis.Value(axis.Len()-1))
	text := joinNonEmpty(" ", formatCount(axis.Len()), "values from", from, "to", to, p.Unit)
	if axis.Log {
		text += ", logarithmic"
	}
	return text
}
