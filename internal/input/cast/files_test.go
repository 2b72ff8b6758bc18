package cast

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/input"
)

const (
	oneCast  = "depth,temp\n0,9\n9,8\n"
	twoCasts = "station,depth,temp\nA,0,9\nA,9,8\nA,20,7\nB,0,9\nB,9,8\nB,20,6\n"
	// appleDouble is the start of the ._NAME file in which macOS keeps the attributes of a copied file.
	appleDouble = "\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X"
)

// writeFiles writes files, given by their paths under dir, and creates their folders.
func writeFiles(t *testing.T, dir string, contents map[string]string) {
	t.Helper()
	for name, content := range contents {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func TestMatch(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "cruise [1]") // the sweep's folder must not be read as a pattern
	writeFiles(t, dir, map[string]string{
		"casts/st10.csv": oneCast, "casts/st2.csv": oneCast, "casts/._st2.csv": appleDouble,
		"casts/old.csv/st1.csv": oneCast, "a[1].csv": oneCast, "a1.csv": oneCast,
	})
	sweepFile := filepath.Join(dir, "sweep.yaml")
	for _, c := range []struct {
		name, pattern string
		want          []string
	}{
		{"natural order, without hidden files or folders", "casts/*.csv", []string{"st2.csv", "st10.csv"}},
		{"a Windows path", `casts\st?.csv`, []string{"st2.csv"}},
		{"a pattern that asks for hidden files", "casts/.*.csv", []string{"._st2.csv"}},
		{"a file whose name looks like a pattern", "a[1].csv", []string{"a[1].csv"}},
	} {
		paths, err := Match(sweepFile, c.pattern)
		var names []string
		for _, path := range paths {
			names = append(names, filepath.Base(path))
		}
		if err != nil || !slices.Equal(names, c.want) {
			t.Errorf("%s: got %q and %v, want %q", c.name, names, err, c.want)
		}
	}
	for pattern, want := range map[string]string{
		"casts/":      "is a folder; name its files with a pattern, as in casts/*.cnv",
		"casts/[":     "is not a valid pattern",
		"casts/*.cnv": "the path is relative to the sweep file",
	} {
		_, err := Match(sweepFile, pattern)
		if _, isInput := errors.AsType[*input.Error](err); !isInput || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", pattern, err, want)
		}
	}
}

func TestMatchWithoutASweepFileUsesTheWorkingDirectory(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, ".", map[string]string{"a.csv": oneCast, "._a.csv": appleDouble})
	if paths, err := Match("", "*.csv"); err != nil || !slices.Equal(paths, []string{"a.csv"}) {
		t.Errorf("got %q and %v", paths, err)
	}
	if _, err := Match("", "b.csv"); err == nil || err.Error() != "there is no cast file at b.csv" {
		t.Errorf("got %v", err)
	}
}

func TestReadFilesGivesNamesAndOrigins(t *testing.T) {
	t.Chdir(t.TempDir())
	const decomposed, composed = "Plo\u0308n", "Pl\u00f6n"
	single := "leg1/" + decomposed + ".csv"
	writeFiles(t, ".", map[string]string{single: oneCast, "leg1/transect.csv": twoCasts})
	files, err := ReadFiles([]string{"leg1/transect.csv", single, "./leg1/transect.csv"}, Options{}, input.Place{})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, f := range files {
		for _, s := range f.Stations {
			got = append(got, f.Origin+"/"+s.Name)
		}
	}
	if want := []string{"transect/A", "transect/B", "leg1/" + composed}; !slices.Equal(got, want) {
		t.Errorf("got %+q, want %+q", got, want)
	}
}

func TestReadFilesListsTheFirstUnusableFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	contents, paths := map[string]string{"good.csv": oneCast}, []string{"good.csv"}
	for i := range maxFileErrors + 2 {
		name := fmt.Sprintf("empty%d.csv", i)
		contents[name], paths = "", append(paths, name)
	}
	writeFiles(t, ".", contents)
	listedAt := input.Place{File: "sweep.yaml", Line: 2}

	_, err := ReadFiles(paths, Options{}, listedAt)
	if _, isInput := errors.AsType[*input.Error](err); !isInput {
		t.Fatalf("got %v", err)
	}
	lines := strings.Split(err.Error(), "\n")
	if len(lines) != maxFileErrors+1 || !strings.HasPrefix(lines[0], "empty0.csv: is empty") ||
		!strings.HasPrefix(lines[maxFileErrors], "sweep.yaml:2: 12 of 13 cast files cannot be used") {
		t.Errorf("got %q", lines)
	}

	if _, err := ReadFiles(paths[1:2], Options{}, listedAt); err == nil || strings.Contains(err.Error(), "sweep.yaml") {
		t.Errorf("a single file needs no summary, but got %v", err)
	}
}
