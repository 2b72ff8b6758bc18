package coordinatorcli

import (
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/solvers"
)

var update = flag.Bool("update", false, "rewrite the generated tables in docs/models")

func TestModelPagesAreCurrent(t *testing.T) {
	escape := strings.NewReplacer("|", `\|`, "*", `\*`)
	for _, m := range solvers.All() {
		start := "<!-- generated: " + m.Spec().Name + " -->\n"
		tables := start
		for _, lines := range specTables(m.Spec()) {
			for i, cells := range lines {
				for k := range cells {
					cells[k] = escape.Replace(cells[k])
				}
				if i > 0 {
					cells[0] = "`" + cells[0] + "`"
				}
				if tables += "| " + strings.Join(cells, " | ") + " |\n"; i == 0 {
					tables += strings.Repeat("|---", len(cells)) + "|\n"
				}
			}
			tables += "\n"
		}
		path := "../../../docs/models/" + m.Spec().Name + ".md"
		page, err := os.ReadFile(path)
		region := regexp.MustCompile(`(?s)` + start + `.*<!-- end generated -->`)
		if err != nil || !region.Match(page) {
			t.Fatalf("%s needs the lines %s and <!-- end generated --> (%v)", path, start, err)
		}
		want := region.ReplaceAllLiteral(page, []byte(tables+"<!-- end generated -->"))
		if *update {
			if err := os.WriteFile(path, want, 0o666); err != nil {
				t.Fatal(err)
			}
		} else if string(want) != string(page) {
			t.Errorf("%s is out of date; run: go test ./internal/cli/coordinatorcli -run ModelPages -update", path)
		}
	}
}
