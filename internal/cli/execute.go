// Package cli has what the command lines of the two programs share: exit codes, signals, and the
// settings that can come from flags, variables and the config file. The commands themselves are in
// coordinatorcli and workercli, so that neither program links what only the other needs.
// Read execute.go first.
package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/version"
)

// The exit codes other than 0. Schedulers use them to decide whether to start the program again.
const (
	ExitUnfinished = 1 // trying again may help
	ExitBadInput   = 2 // the error is an [input.Error], or a wrong command line
	ExitFailedRows = 3 // the work is done, but some points failed
)

// ErrFailedRows ends a command that has done its work and already said which points failed.
var ErrFailedRows = errors.New("some points failed")

// Execute runs a program's root command, prints its error if any, and returns the exit code.
func Execute(root *cobra.Command) int {
	abortOnCrash()
	caller := findCaller(root.ErrOrStderr())
	if caller != nil {
		root.SetErr(caller)
	}
	cobra.EnableCommandSorting = false
	root.Version, root.SilenceErrors, root.SilenceUsage = version.String(), true, true
	root.SetVersionTemplate("dielsweep {{.Name}} {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, c := range append(root.Commands(), root) {
		switch c.Name() {
		case "completion":
			c.Example = fmt.Sprintf("  source <(%s completion bash)", root.Name())
		case "help":
			c.Example = fmt.Sprintf("  %s help completion", root.Name())
		}
	}
	started := false // an error before this is set is cobra's, about the command line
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
	if message := Printable(strings.TrimSpace(err.Error())); caller != nil {
		caller.Send(Event{Error: message})
	} else {
		fmt.Fprintln(root.ErrOrStderr(), "error:", message)
	}
	if _, bad := errors.AsType[*input.Error](err); bad || !started {
		return ExitBadInput
	}
	return ExitUnfinished
}

// flagError adds advice to an error in the flags: the nearest name for an unknown flag, or else --help.
func flagError(c *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && unknown.GetSpecifiedShortnames() == "" {
		var names []string
		c.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		return input.Errorf("%v; %s", err, input.Suggest("--"+unknown.GetSpecifiedName(), names))
	}
	return input.Errorf("%v; see `%s --help`", err, c.CommandPath())
}

// ArgCount checks the number of arguments, and shows the usage if it is wrong.
func ArgCount(minimum, maximum int) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) < minimum || len(args) > maximum {
			return input.Errorf("wrong number of arguments; the usage is `%s`, as in\n%s", c.UseLine(), c.Example)
		}
		return nil
	}
}
