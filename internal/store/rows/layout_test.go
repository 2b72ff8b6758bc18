package rows_test

import (
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// The model declares its added parameters first, and a label has taken the name of the warning column.
func TestAddedColumnsFollowTheOriginalOnes(t *testing.T) {
	spec := &schema.Spec{
		Params: []schema.Param{
			{Name: "mode", Kind: schema.Choice, Choices: []string{"new", "old"}, Default: 1, Added: 2},
			{Name: "gain", Default: 1.5, Added: 1},
			{Name: "layers", Kind: schema.Int},
		},
		Outputs: []schema.Output{
			{Name: "bycatch", Added: 1}, {Name: "catch"},
			{Name: "unwanted", Kind: schema.FloatList, Group: schema.Profiles},
		},
	}
	layout := rows.Layout{Spec: spec, Labels: []string{"Warning"}}
	point, labels := schema.Point{0, 2, 2.5}, []string{"gale"}
	got := table.New(layout.Fields())
	layout.Append(got, point, labels, rows.Failure(spec, "layers is not whole"))

	want := `{"point_id":"` + rows.Identify(spec, point, labels).String() + `","status":"failed",` +
		`"error":"layers is not whole","Warning":"gale","layers":null,"catch":null,` +
		`"warning_":null,"gain":2,"bycatch":null,"mode":"new"}`
	if string(got.JSON(0)) != want {
		t.Errorf("got  %s\nwant %s", got.JSON(0), want)
	}
	if defaults := layout.AddedDefaults(); !slices.Equal(defaults, []string{"", "1.5", "", "old"}) {
		t.Errorf("the defaults are %q", defaults)
	}
}

func TestScalarAtInvertsAppendScalar(t *testing.T) {
	choices := []string{"low", "high"}
	for _, kind := range []schema.Kind{schema.Float, schema.Int, schema.Date, schema.Choice} {
		c := &table.Column{Field: rows.ParamField(&schema.Param{Kind: kind})}
		rows.AppendScalar(c, choices, 1)
		rows.AppendScalar(c, choices, schema.Null())
		if one, null := rows.ScalarAt(c, choices, 0), rows.ScalarAt(c, choices, 1); one != 1 || !schema.IsNull(null) {
			t.Errorf("kind %v: 1 and null are read as %v and %v", kind, one, null)
		}
	}
}

func TestWarnedFindsTheOutputsAndNotTheReasons(t *testing.T) {
	var r schema.Result
	r.Warn("layers tie; see: gain", "depth", "depth_day")
	r.Warn("too coarse", "catch")
	if got := slices.Collect(rows.Warned(r.Warning)); !slices.Equal(got, []string{"depth", "depth_day", "catch"}) {
		t.Errorf("%q names %q", r.Warning, got)
	}
	if !rows.Warns(r.Warning, "catch") || rows.Warns(r.Warning, "day") || rows.Warns("", "") {
		t.Error("Warns does not match whole names")
	}
}
