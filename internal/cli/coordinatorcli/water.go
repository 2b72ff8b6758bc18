package coordinatorcli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/report"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/cast"
	"github.com/dielsweep/dielsweep/internal/store/durable"
	"github.com/dielsweep/dielsweep/schema"
)

const maxCastsDrawn = 6

func waterCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "water FILE...",
		Short: "Show what is read from casts, and what is dropped and extrapolated",
		Long: `Water reads and cleans casts as a sweep's ` + "`water`" + ` does: Sea-Bird .cnv, WHP-Exchange, ODV, PANGAEA,
Argo NetCDF, and tables as text or .xlsx.

The keys of --columns are ` + strings.Join(cast.Keys(), ", ") + `.
A unit may follow a column's name in brackets, and the name none leaves a quantity out.`,
		Example: `  coordinator water casts/*.cnv
  coordinator water station18.cnv -o station18.png --columns food=flSP
  coordinator water bottles.csv --columns 'oxygen=O2 [ml/l]' --cast 506 --json`,
		Args: cli.ArgCount(1, math.MaxInt),
	}
	asJSON := c.Flags().Bool("json", false, "print the cleaned profiles as JSON")
	picture := c.Flags().StringP("out", "o", "", "draw the cleaned profiles over the measurements, in a .png or .svg `FILE`")
	columns := c.Flags().StringArray("columns", nil, "say which column holds what, as `KEY=NAME`, with commas between")
	only := c.Flags().StringArray("cast", nil, "show only the cast of this `NAME`; repeat it for more")
	c.RunE = func(c *cobra.Command, args []string) error {
		names, err := parseAssignments("--columns", *columns)
		if err != nil {
			return err
		}
		casts, err := readCasts(args, cast.Options{Columns: names})
		if err != nil {
			return err
		}
		if casts, err = castsNamed(casts, *only); err != nil {
			return err
		}
		if *picture != "" {
			if err := drawCasts(c, casts, *picture); err != nil {
				return err
			}
		}
		if *asJSON {
			return printJSON(c.OutOrStdout(), castsAsJSON(casts))
		}
		printCasts(c.OutOrStdout(), casts)
		return nil
	}
	return c
}

// parseAssignments reads flags of the form a=x,b=y. A comma that no key follows is part of a value.
func parseAssignments(flag string, given []string) (map[string]string, error) {
	values := map[string]string{}
	for _, list := range given {
		key := ""
		for part := range strings.SplitSeq(list, ",") {
			name, value, assigns := strings.Cut(part, "=")
			switch {
			case assigns:
				key = input.Trim(name)
				if _, twice := values[key]; twice {
					return nil, input.Errorf("%s gives %s twice; keep one", flag, input.Quote(key))
				}
				values[key] = value
			case key == "":
				return nil, input.Errorf("%s has %s; write a name, = and a value", flag, input.Quote(part))
			default:
				values[key] += "," + part
			}
		}
	}
	return values, nil
}

// readCasts reads casts as a sweep does. It expands patterns itself, because Windows' shells do not.
func readCasts(patterns []string, options cast.Options) ([]*water.Cast, error) {
	var paths []string
	var errs []error
	for _, pattern := range patterns {
		matches, err := cast.Match("", pattern)
		paths, errs = append(paths, matches...), append(errs, err)
	}
	files, err := cast.ReadFiles(paths, options, input.Place{})
	var casts []*water.Cast
	for _, file := range files {
		for _, station := range file.Stations {
			casts = append(casts, station.Cast)
		}
	}
	return casts, errors.Join(append(errs, err)...)
}

// castsNamed returns the casts with these names, or all of them if no name is given.
func castsNamed(casts []*water.Cast, names []string) ([]*water.Cast, error) {
	if names == nil {
		return casts, nil
	}
	var kept []*water.Cast
	for _, name := range names {
		var known []string
		before := len(kept)
		for _, c := range casts {
			known = append(known, c.Name)
			if c.Name == name {
				kept = append(kept, c)
			}
		}
		if len(kept) == before {
			return nil, input.Errorf("there is no cast %s; %s", input.Quote(name), input.Suggest(name, known))
		}
	}
	return kept, nil
}

func drawCasts(c *cobra.Command, casts []*water.Cast, path string) error {
	ending := strings.ToLower(filepath.Ext(path))
	if ending != ".png" && ending != ".svg" {
		return input.Errorf("-o draws a picture, so %s must end in .png or .svg; --json prints the numbers", input.Quote(path))
	}
	if len(casts) > maxCastsDrawn {
		cli.Warn(c.ErrOrStderr(), fmt.Sprintf("only the first %d of %d casts are drawn; --cast NAME chooses others", maxCastsDrawn, len(casts)))
		casts = casts[:maxCastsDrawn]
	}
	svg, picture, err := report.CastFigure(casts).Render()
	if err != nil {
		return err
	}
	if ending == ".svg" {
		picture = svg
	}
	if err := durable.WriteFile(path, picture); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	fmt.Fprintln(c.ErrOrStderr(), "Drew", cli.Printable(path))
	return nil
}

func printCasts(out io.Writer, casts []*water.Cast) {
	for i, c := range casts {
		if i > 0 {
			fmt.Fprintln(out)
		}
		title := c.Name
		if !math.IsNaN(c.Date) {
			title += ", " + schema.Format(schema.Date, nil, c.Date)
		}
		if !math.IsNaN(c.Latitude + c.Longitude) {
			title += fmt.Sprintf(", latitude %.3f, longitude %.3f", c.Latitude, c.Longitude)
		}
		fmt.Fprintln(out, cli.Printable(title))
		for _, note := range c.Notes {
			fmt.Fprintln(out, " ", cli.Printable(note))
		}
		var lacking []string
		for _, q := range water.Quantities {
			if !c.Profile(q).Measured() {
				lacking = append(lacking, q.String())
			}
		}
		if lacking != nil {
			fmt.Fprintln(out, "  idealised in a sweep:", strings.Join(lacking, ", "))
		}
	}
}

func castsAsJSON(casts []*water.Cast) []water.Record {
	list := make([]water.Record, len(casts))
	for i, c := range casts {
		list[i] = c.Record()
	}
	return list
}
