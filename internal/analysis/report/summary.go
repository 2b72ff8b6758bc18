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
	Counts         []fact
	Provenance     []fact
	Flaws          []fact // the first points that are not ok
	Warnings       []fact // the first ok points that have one
	Values         []fact // of the only point, if the figures show just one
	Parameters     []fact
}

// fact is a row of a table.
type fact struct {
	Name, Value, Meaning string
	Alarm                bool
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
	b.caveats()
	if b.report.summary.Flaws, err = b.firstFlaws(false, rows.Error); err != nil {
		return err
	}
	if b.report.summary.Warnings, err = b.firstFlaws(true, b.data.WarningColumn()); err != nil {
		return err
	}
	b.report.summary.Values, err = b.values()
	return err
}

func (b *builder) counts() []fact {
	st := b.report.Status
	done := count(st.Done) + " of " + count(st.Points)
	if st.Estimated {
		done = "at most " + done
	}
	facts := []fact{{Name: "points done", Value: done, Alarm: st.Missing > 0}}
	for status := range schema.Failed + 1 {
		facts = append(facts, fact{Name: status.String(), Value: count(st.Count(status)), Alarm: status != schema.OK && st.Count(status) > 0})
	}
	if st.Warned > 0 {
		facts = append(facts, fact{Name: "ok with a warning", Value: count(st.Warned), Alarm: true})
	}
	if st.Certificate != "" && st.Count(schema.OK)+st.Count(schema.NotConverged) > 0 {
		worst := fact{Name: "worst " + st.Certificate, Value: chart.Number(st.WorstAll, 2), Alarm: st.WorstAll > st.WorstOK}
		if worst.Alarm && st.Count(schema.OK) > 0 {
			worst.Meaning = chart.Number(st.WorstOK, 2) + " among the ok rows"
		}
		facts = append(facts, worst)
	}
	return facts
}

func (b *builder) provenance() []fact {
	m, st := b.data.Manifest, b.report.Status
	stamp := func(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }
	run := "started " + stamp(m.Started)
	if st.Finished {
		run += ", finished " + stamp(m.Finished)
	}
	var regimes []string
	for _, regime := range slices.Sorted(maps.Keys(st.ByRegime)) {
		regimes = append(regimes, count(st.ByRegime[regime])+" "+regime)
	}
	var design []string
	for _, d := range b.dims {
		design = append(design, excerpt(d.name)+" ("+count(d.n)+")")
	}
	if sample := b.sweep.Sample; sample != nil {
		design = append(design, fmt.Sprintf("%s sample of %s groups (seed %d)", sample.Kind, count(sample.N), sample.Seed))
	}
	refined := ""
	if r := b.sweep.Refine; r != nil {
		refined = fmt.Sprintf("%s refined along %s to %s", r.Where.Text, b.sweep.Spec().Params[b.sweep.Grid[r.Axis].Param].Name, chart.Number(r.Tolerance, 3))
	}
	return slices.DeleteFunc([]fact{
		{Name: "Model", Value: join("; ", fmt.Sprintf("%s, solver version %d", m.Model, m.SolverVersion), b.sweep.Spec().Source)},
		{Name: "Design", Value: join("; ", strings.Join(design, " × "), refined)},
		{Name: "Design digest", Value: b.sweep.Digest()},
		{Name: "Excluded", Value: strings.Join(b.sweep.Exclusions(), "; ")},
		{Name: "Regimes", Value: strings.Join(regimes, ", ")},
		{Name: "Run", Value: "dielsweep " + m.ProgramVersion + ", " + run},
		{Name: "Report", Value: "dielsweep " + version.String()},
	}, func(f fact) bool { return f.Value == "" })
}

const mostListed = 10

func (b *builder) caveats() {
	st := b.report.Status
	for i, damage := range b.data.Damaged {
		if i == mostListed {
			b.remark(count(len(b.data.Damaged)-i) + " more files are damaged; `coordinator verify` names them.")
			break
		}
		b.remark(fmt.Sprintf("%s is damaged, and its rows are left out: %s.", filepath.Base(damage.Path), damage.Reason))
	}
	switch {
	case st.Missing > 0 && st.Running:
		b.remark("The sweep is still running. The figures show the points that are done.")
	case st.Rows == 0:
		b.remark("The directory has no rows yet, and so there are no figures. Run the sweep again to finish it.")
	case st.Missing > 0:
		b.remark("The sweep is unfinished. The figures show the points that are done; run it again to finish it.")
	}
	if st.Duplicates > 0 {
		b.remark("Some points are counted twice by status and regime, but drawn once: " + dataset.DuplicatesText(st.Duplicates) + ".")
	}
	if outside := st.Rows - st.Done - st.Duplicates; outside > 0 {
		b.remark(fmt.Sprintf("Rows of earlier designs (%s) are counted by status and regime, but not drawn.", count(outside)))
	}
	if st.Count(schema.NotConverged) > 0 {
		b.remark(join(" ", "Points that are not_converged are marked in the figures, and are no equilibria.", b.sweep.Spec().Advice))
	}
	if st.Warned > 0 {
		b.remark("Some ok rows have a warning that names outputs not to rely on: " + st.WarnedText() + ". The figures mark such values, and curves pass them by.")
	}
	b.report.Remarks = append(b.report.Remarks, b.remarks...)
}

// firstFlaws lists the first flawed points that are ok, or that are not, with the column that says why.
func (b *builder) firstFlaws(ok bool, why string) ([]fact, error) {
	var points []int
	for _, f := range b.flaws {
		if len(points) < mostListed && (b.statuses[f.row] == schema.OK) == ok {
			points = append(points, f.point)
		}
	}
	s, err := b.read(points, why)
	if err != nil {
		return nil, err
	}
	var facts []fact
	for i, point := range points {
		facts = append(facts, fact{Name: excerpt(b.sweep.Describe(b.sweep, point)), Value: s.text(i, rows.Status), Meaning: excerpt(s.text(i, why))})
	}
	return facts, nil
}

// values lists the scalar outputs where there is no axis to draw them along.
func (b *builder) values() (facts []fact, err error) {
	if b.x != nil || b.sweep.Sample != nil {
		return nil, nil
	}
	outputs := b.declared.Where(func(o *views.Output) bool { return !o.Kind.IsList() })
	s, err := b.read([]int{b.anchor}, outputs.Names()...)
	if err != nil || s.empty() {
		return nil, err
	}
	for _, o := range outputs {
		value := s.text(0, o.Name)
		if value == "" {
			value = "undefined"
		} else if o.Kind == schema.Float {
			value = quantity(s.table.Column(o.Name).Numbers[0], o.Unit)
		}
		if rows.Warns(s.warning(0), o.Name) {
			value += " (see the warning below)"
		}
		facts = append(facts, fact{Name: o.Name, Value: value, Meaning: o.Doc})
	}
	return facts, nil
}

// parameters lists every parameter with its value, or with how it varies.
func (b *builder) parameters() (facts []fact) {
	s, varying := b.sweep, map[schema.ParamID]string{}
	span := func(id schema.ParamID, from, to float64, log bool) string {
		p := &s.Spec().Params[id]
		return join(" ", "from", p.Format(from), "to", p.Format(to), p.Unit) + map[bool]string{true: ", logarithmic"}[log]
	}
	for _, id := range s.Cases.Params {
		varying[id] = "from the cast"
	}
	for _, id := range s.Table().Params {
		varying[id] = "from the cases"
	}
	for i := range s.Grid {
		axis := &s.Grid[i]
		varying[axis.Param] = count(axis.Len()) + " values " + span(axis.Param, axis.Value(0), axis.Value(axis.Len()-1), axis.Log)
		if p := &s.Spec().Params[axis.Param]; axis.Len() <= mostOverlaid {
			var values []string
			for level := range axis.Len() {
				values = append(values, p.Format(axis.Value(level)))
			}
			varying[axis.Param] = join(" ", strings.Join(values, ", "), p.Unit)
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
				value = join(" ", p.Format(s.Base[id]), p.Unit)
			}
		}
		facts = append(facts, fact{Name: p.Name, Value: value, Meaning: p.Doc})
	}
	return facts
}
