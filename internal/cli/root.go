// Package cli is the command line of the two programs: flags, settings and printing.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"strings"
	"syscall"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/version"
	"github.com/dielsweep/dielsweep/solvers"
)

// The exit codes.
const (
	exitUnfinished = 1
	exitBadInput   = 2
	exitFailedRows = 3
)

// errFailedRows ends a command that has done its work and already said which points failed.
var errFailedRows = errors.New("some points failed")

// Coordinator returns the coordinator's commands.
func Coordinator(models solvers.Registry, embed queue.Embedder) *cobra.Command {
	root := &cobra.Command{
		Use:   "coordinator",
		Short: "Solve games of diel vertical migration at many parameter values",
		Long: `dielsweep solves predator-prey games of diel vertical migration at every point of a sweep, on this
machine or on a cluster, and writes the results as Parquet.

Exit codes: 0 done; 1 could not finish; 2 bad input; 3 done, but some points failed.`,
		Example: `  coordinator init regime-map
  coordinator run regime-map.yaml
  coordinator report results/regime-map`,
	}
	root.AddCommand(
		initCommand(), modelsCommand(models), solveCommand(models), planCommand(models), runCommand(models, embed),
		statusCommand(models), verifyCommand(models), checkCommand(models), exportCommand(models), sensitivityCommand(models),
		reportCommand(models), waterCommand(), fitCommand(models), isolatedCommand(models),
	)
	return root
}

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
	if errors.Is(err, errFailedRows) {
		return exitFailedRows
	}
	fmt.Fprintf(root.ErrOrStderr(), "error: %s\n", printable(strings.TrimSpace(err.Error())))
	if _, bad := errors.AsType[*input.Error](err); bad || !started {
		return exitBadInput
	}
	return exitUnfinished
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

// takes checks the number of arguments, and shows the usage if it is wrong.
func takes(least, most int) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return input.Errorf("wrong number of arguments; the usage is `%s`, as in\n%s", c.UseLine(), c.Example)
		}
		return nil
	}
}

// interruptible returns a context that ends on Ctrl-C or SIGTERM. A second signal kills at once.
func interruptible(c *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(c.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// printable keeps text from files and from the network from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, text)
}

func warn(c *cobra.Command, warnings []string) {
	for _, w := range warnings {
		fmt.Fprintln(c.ErrOrStderr(), "warning:", printable(w))
	}
}

func printJSON[T any](out io.Writer, v T) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(v)
}

var shellSafe = regexp.MustCompile(`^[\w./:=@%+,-]+$`)

// shellQuote makes a path or a setting one word of a command that the user may paste.
func shellQuote(text string) string {
	if shellSafe.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

func completeDirectory(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

func completeSweepFile(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return []string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt
}
