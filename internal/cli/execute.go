// Package cli has what the command lines of the two programs share: exit codes, signals, and the
// settings that can come from flags, variables and the config file. The commands themselves are in
// coordinatorcli and workercli, so that neither program links what only the other needs.
// Read execute.go first.
package cli

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/version"
)

// The exit codes.
const (
	ExitUnfinished = 1
	ExitBadInput   = 2
	ExitFailedRows = 3
)

// ErrFailedRows ends a command that has done its work and already said which points failed.
var ErrFailedRows = errors.New("some points failed")

// Execute runs a program and returns its exit code.
func Execute(root *cobra.Command) int {
	abortOnCrash()
	cobra.EnableCommandSorting = false
	root.Version, root.SilenceErrors, root.SilenceUsage = version.String(), true, true
	root.SetVersionTemplate("dielsweep {{.Name}} {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	started := false
	for _, c := range append(root.Commands(), root) {
		switch c.Name() {
		case "completion":
			c.Example = fmt.Sprintf("  source <(%s completion bash)", root.Name())
		case "help":
			c.Example = fmt.Sprintf("  %s help completion", root.Name())
		}
	}
	root.PersistentPreRun = func(c *cobra.Command, args []string) {
		started = true
		expandHome(c, args)
	}

	err := root.Execute()
	if err == nil {
		return 0
	}
	if errors.Is(err, ErrFailedRows) {
		return ExitFailedRows
	}
	fmt.Fprintf(root.ErrOrStderr(), "error: %s\n", Printable(strings.TrimSpace(err.Error())))
	if _, bad := errors.AsType[*input.Error](err); bad || !started {
		return ExitBadInput
	}
	return ExitUnfinished
}

var unknownFlag = regexp.MustCompile(`^unknown flag: --(.*)`)

func flagError(c *cobra.Command, err error) error {
	if match := unknownFlag.FindStringSubmatch(err.Error()); match != nil {
		var names []string
		c.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		return input.Errorf("%v; %s", err, input.Suggest("--"+match[1], names))
	}
	return input.Errorf("%v; see `%s --help`", err, c.CommandPath())
}

// ArgCount checks the number of arguments, and shows the usage if it is wrong.
func ArgCount(least, most int) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return input.Errorf("wrong number of arguments; the usage is `%s`, as in\n%s", c.UseLine(), c.Example)
		}
		return nil
	}
}
