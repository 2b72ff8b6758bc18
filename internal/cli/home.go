package cli

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dielsweep/dielsweep/internal/input"
)

// expandHome makes a leading ~ mean home in a command's arguments and flags. Apart from a token,
// only a path can sensibly start that way, so no command has to say which of its words are paths.
func expandHome(c *cobra.Command, args []string) {
	expandEach(args)
	c.Flags().Visit(expandFlag)
}

func expandEach(paths []string) {
	for i, path := range paths {
		paths[i] = input.ExpandHome(path)
	}
}

// expandFlag expands the ~ in a flag that holds text. Such a flag takes any text, so setting it cannot fail.
func expandFlag(f *pflag.Flag) {
	switch f.Value.Type() {
	case "string":
		if f.Name != "token" {
			_ = f.Value.Set(input.ExpandHome(f.Value.String()))
		}
	case "stringArray", "stringSlice":
		if list, ok := f.Value.(pflag.SliceValue); ok {
			paths := list.GetSlice()
			expandEach(paths)
			_ = list.Replace(paths)
		}
	}
}
