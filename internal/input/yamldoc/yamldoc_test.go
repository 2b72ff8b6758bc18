package yamldoc_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
)

const example = "`a: 1`"

func mustParse(t *testing.T, text string) *yamldoc.Document {
	t.Helper()
	doc, err := yamldoc.Parse("f.yaml", []byte(text), example)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return doc
}

func TestOrderCaseAndSpellingAreKept(t *testing.T) {
	const want = `{"Z":1.50,"a":["010","x y"],"n":null}`
	for name, text := range map[string]string{
		"YAML":                "Z: 1.50\na: [010, x y]\nn:\n",
		"JSON with tabs":      "{\n\t\"Z\": 1.50,\n\t\"a\": [\"010\", \"x\\u0020y\"],\n\t\"n\": null\n}",
		"saved on Windows":    "\ufeffZ: 1.50\r\na: [010, x y]\r\nn: ~\r\n",
		"pasted from the web": "Z:\u00a01.50\na: [010, “x y”]\nn:\n",
		"merge key":           "<<: {Z: 1.50, a: 0}\na: [010, x y]\nn:\n",
		"empty documents":     "---\n---\nZ: 1.50\na: [010, x y]\nn:\n---\n",
		"its own JSON":        want,
	} {
		if doc := mustParse(t, text); doc.JSON(doc.Root) != want {
			t.Errorf("%s gives %s, want %s", name, doc.JSON(doc.Root), want)
		}
	}
}

func TestMistakesAreReportedOnTheirLine(t *testing.T) {
	for _, c := range []struct {
		text string
		line int
		want string
	}{
		{"# nothing\n", 1, "is empty; write for example " + example},
		{"b: 1", 1, "`a` is missing"},
		{"a: 1\nA: 2", 2, "a is given twice"},
		{"a: 1\nc: 2", 2, `unknown key "c"`},
		{"{\n\"a\": 1,\n\"c\": 2\n}", 3, `unknown key "c"`},
		{"\n{a: 0,5}", 2, "decimal comma"},
		{"\n{a:1}", 2, "needs a space after the colon"},
		{"a:\n\tb: 1", 2, "indented with a tab"},
		{"a: 1\nb: *.cnv", 2, "put it in quotes"},
		{"```yaml\na: 1\n```\n", 1, "Markdown code block"},
		{"a: 1\n```\n", 2, "Markdown code block"},
		{"a: 1\n---\na: 2", 2, "a second YAML document"},
		{"a: &x [*x]", 1, "an alias refers to itself"},
	} {
		doc, err := yamldoc.Parse("f.yaml", []byte(c.text), example)
		if err == nil {
			_, err = doc.Keys(doc.Root, example, 1, "a", "b")
		}
		got, ok := errors.AsType[*input.Error](err)
		if !ok || got.Place != (input.Place{File: "f.yaml", Line: c.line}) || !strings.Contains(got.Message, c.want) {
			t.Errorf("%q: got %v, want line %d and %q", c.text, err, c.line, c.want)
		}
	}
}

func TestOnlyAValueInAGuessedEncodingIsWarnedOf(t *testing.T) {
	if w := mustParse(t, "a: 1\nb: Pl\xf6n").EncodingWarning; w == nil || w.Line != 2 {
		t.Errorf("got %v, want a warning on line 2", w)
	}
	for _, text := range []string{"a: 1 # Pl\xf6n", "a: Plön"} {
		if w := mustParse(t, text).EncodingWarning; w != nil {
			t.Errorf("%q: %v", text, w)
		}
	}
}

func TestFieldsKeepTheFirstError(t *testing.T) {
	doc := mustParse(t, "title: \"red\\e[31m\\n text\"\ntags: one\nlog: maybe\nsize: -1")
	f := doc.Fields(doc.Root, example, 0, "title", "tags", "log", "size", "step")
	title, tags, step := f.Text("title"), f.Texts("tags"), f.Number("step", schema.Param{}, 7)
	if title != "red [31m text" || !slices.Equal(tags, []string{"one"}) || step != 7 || f.Err != nil {
		t.Errorf("got %q, %q, %v and the error %v", title, tags, step, f.Err)
	}
	f.Bool("log")
	f.Number("size", schema.Param{Range: schema.Above(0)}, 0)
	if f.Err == nil || !strings.HasPrefix(f.Err.Error(), `f.yaml:3: unknown log "maybe"`) {
		t.Errorf("got %v", f.Err)
	}
}
