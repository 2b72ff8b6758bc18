//go:build unix

package coordinatorcli

import (
	"os"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

func TestExportKeepsAPrivateFilePrivate(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "s.yaml", "model: twolayer")
	command(t, 0, "run s.yaml --out out")
	if err := os.WriteFile("points.csv", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	command(t, 0, "export out -o points.csv")
	if info := testkit.Must(os.Stat("points.csv"))(t); info.Mode().Perm() != 0o600 || info.Size() == 0 {
		t.Errorf("the export has the mode %v and %d bytes", info.Mode(), info.Size())
	}
}
