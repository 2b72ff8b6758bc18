package shard_test

import (
	"reflect"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// tallyOf tallies the included rows of a table that has three ok rows, a not_converged one and a failed one.
func tallyOf(include func(row int) bool) *shard.Tally {
	all := &table.Table{Columns: []table.Column{
		textColumn(rows.Status, "ok", "ok", "ok", "not_converged", "failed"),
		textColumn("regime", "deep", "deep", "", "surface", ""),
		textColumn("warning", "a, b: tied; a: coarse", "", "b: tied", "a: tied", ""),
		{Field: table.Field{Name: "gap"}, Numbers: []float64{0.25, 0.5, 0, 3, schema.Null()}},
	}}
	tally := shard.NewTally()
	tally.Add(all, shard.TallyColumns{Certificate: "gap", Regime: "regime", Warning: "warning"}, include)
	return tally
}

func textColumn(name string, texts ...string) table.Column {
	return table.Column{Field: table.Field{Name: name, Kind: schema.Text}, Texts: texts}
}

// metadataOf returns the metadata of a shard with the rows in [from, to) of that table.
func metadataOf(design string, from, to int) shard.Metadata {
	tally := tallyOf(func(row int) bool { return from <= row && row < to })
	return shard.Metadata{Design: design, Points: points.Set{{From: from, To: to}}, Tally: tally}
}

// Checksums are stored in the names of shards, so neither the hash nor its format may change.
func TestChecksumIsXXH3InSixteenDigits(t *testing.T) {
	if got := shard.Checksum(nil); got != "2d06800538d394c2" {
		t.Errorf("the checksum of no bytes is %s", got)
	}
	if got := shard.FormatChecksum(0xab); got != "00000000000000ab" {
		t.Errorf("a small hash is written as %s", got)
	}
}

// The text is stored in footers, so its keys must not change. Regimes and warnings count only in ok rows.
func TestMetadataHasItsStoredForm(t *testing.T) {
	const want = `{"design":"d","points":"AAU","tally":{"by_status":{"failed":1,"not_converged":1,"ok":3},` +
		`"by_regime":{"deep":2,"undefined":1},"worst_certificate_ok":0.5,"worst_certificate":3,` +
		`"warned":2,"warned_outputs":{"a":1,"b":2}}}`
	m := metadataOf("d", 0, 5)
	if m.String() != want {
		t.Errorf("got  %s\nwant %s", m, want)
	}
	if got := shard.ParseMetadata(want, 5); !reflect.DeepEqual(got, m) {
		t.Errorf("it is read back as %s", got)
	}
}

func TestMetadataThatDoesNotFitItsShardIsDiscarded(t *testing.T) {
	for _, text := range []string{"", "{", `{"design":"d"}`, metadataOf("d", 0, 4).String()} {
		if got := shard.ParseMetadata(text, 5); !reflect.DeepEqual(got, shard.Metadata{}) {
			t.Errorf("%q is read as %+v", text, got)
		}
	}
	m := metadataOf("d", 0, 5)
	m.Points = points.Set{{To: 4}}
	if got := shard.ParseMetadata(m.String(), 5); !reflect.DeepEqual(got, shard.Metadata{Tally: m.Tally}) {
		t.Errorf("with a point too few, got %s, want only the tally", got)
	}
}

func TestJoinKeepsWhatIsKnownOfEveryShard(t *testing.T) {
	onlyTally := shard.Metadata{Tally: tallyOf(nil)}
	for name, c := range map[string]struct{ middle, want shard.Metadata }{
		"the same design": {metadataOf("d", 2, 3), metadataOf("d", 0, 5)},
		"another design":  {metadataOf("e", 2, 3), onlyTally},
		"a refinement":    {shard.Metadata{Tally: metadataOf("", 2, 3).Tally}, onlyTally},
		"no metadata":     {},
	} {
		got := shard.JoinMetadata([]shard.Metadata{metadataOf("d", 3, 5), c.middle, metadataOf("d", 0, 2)})
		if !reflect.DeepEqual(got, c.want) {
			t.Errorf("with a shard of %s, got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestWarnedTextListsTheCommonestFirst(t *testing.T) {
	tally := shard.NewTally()
	for _, name := range "abcdefghij" {
		tally.WarnedOutputs[string(name)] = 1
	}
	tally.WarnedOutputs["j"] = 5
	const want = "j (5), a (1), b (1), c (1), d (1), e (1), f (1), g (1), and 2 more"
	if got := tally.WarnedText(); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
