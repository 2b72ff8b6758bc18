package coordinatorcli

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/examples"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/durable"
)

func initCommand() *cobra.Command {
	files, _ := fs.Glob(examples.Files, "*.yaml") // the pattern is well formed
	var names []string
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file, ".yaml"))
	}
	return &cobra.Command{
		Use:     "init [EXAMPLE]",
		Short:   "Write an example sweep file here to start from, or list the examples",
		Example: "  coordinator init\n  coordinator init regime-map",
		Args:    cli.ArgCount(0, 1), ValidArgs: names,
		RunE: func(c *cobra.Command, args []string) error {
			if len(args) == 0 {
				w := newTabWriter(c.OutOrStdout())
				for _, name := range names {
					title, _, _ := strings.Cut(string(exampleFile(name+".yaml")), "\n")
					fmt.Fprintf(w, "%s\t%s\n", name, strings.TrimPrefix(title, "# "))
				}
				return w.Flush()
			}
			name := strings.TrimSuffix(input.Fold(filepath.Base(args[0])), ".yaml")
			if !slices.Contains(names, name) {
				return input.Errorf("unknown example %s; %s", input.Quote(args[0]), input.Suggest(name, names))
			}
			return writeExample(c, name)
		},
	}
}

// exampleFile returns the contents of a file of the examples, or nil if there is no such file.
func exampleFile(name string) []byte {
	data, _ := examples.Files.ReadFile(name)
	return data
}

// writeExample writes a sweep file, the table and the folder of the same name if it has them, and any file of another
// example's folder that it names.
func writeExample(c *cobra.Command, name string) error {
	files := slices.DeleteFunc([]string{name + ".yaml", name + ".csv"}, func(file string) bool { return exampleFile(file) == nil })
	inFolders, _ := fs.Glob(examples.Files, "*/*") // the pattern is well formed
	for _, file := range inFolders {
		if strings.HasPrefix(file, name+"/") || bytes.Contains(exampleFile(files[0]), []byte(" "+file)) {
			files = append(files, file)
		}
	}
	for _, file := range files {
		if _, err := os.Lstat(file); err == nil {
			if old, _ := os.ReadFile(file); !bytes.Equal(old, exampleFile(file)) {
				return input.Errorf("%s already exists and is left as it is; move it away, or run this in another directory", file)
			}
		}
	}
	for _, file := range files {
		err := os.MkdirAll(filepath.Dir(file), 0o777)
		if err == nil {
			err = durable.WriteFile(file, exampleFile(file))
		}
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", file, err)
		}
	}
	fmt.Fprintf(c.ErrOrStderr(), "Wrote %s. Edit as you like, then:\n  %s run %s\n", strings.Join(files, ", "), programCommand(), files[0])
	return nil
}
