package views_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/solvers"
)

// ordinaryWords are names of outputs that the programs also use in another sense: as a key of a sweep file or of JSON,
// as a heading, or as a column of a cast.
var ordinaryWords = []string{"depth", "time", "x", "iterations", "regime", "temperature", "food", "light", "oxygen"}

// The code under internal/ must work for any model, so none of its string literals may name a model or an output. A
// literal fails if it equals such a name. It also fails if it contains a name with an underscore, which cannot be
// ordinary prose. The examples in a command's help are exempt, and so is package game, which declares models itself.
func TestNothingInternalNamesAModelOrItsOutputs(t *testing.T) {
	var names []string
	for _, m := range solvers.All() {
		names = append(names, m.Spec().Name)
		for _, o := range m.Spec().Outputs {
			names = append(names, o.Name)
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return slices.Contains(ordinaryWords, name) })
	compound := regexp.MustCompile(`\w+_\w+`)
	files, literals := token.NewFileSet(), 0
	check := func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.KeyValueExpr:
			key, _ := n.Key.(*ast.Ident)
			return key == nil || key.Name != "Example"
		case *ast.BasicLit:
			text, err := strconv.Unquote(n.Value)
			if err != nil {
				return false
			}
			literals++
			for _, word := range append(compound.FindAllString(text, -1), text) {
				if slices.Contains(names, word) {
					t.Errorf("%s names %s; let the model declare what is needed", files.Position(n.Pos()), word)
					break
				}
			}
		}
		return true
	}
	err := filepath.WalkDir("../..", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "testkit" || entry.Name() == "testdata" || path == filepath.FromSlash("../../game"):
			return filepath.SkipDir
		case strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go"):
			ast.Inspect(testkit.Must(parser.ParseFile(files, path, nil, parser.SkipObjectResolution))(t), check)
		}
		return nil
	})
	if err != nil || literals < 1000 {
		t.Fatalf("looked at %d strings: %v", literals, err)
	}
}
