package cli

import (
	"cmp"
	"fmt"
	"io"
	"log/slog"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

func modelsCommand(models solvers.Registry) *cobra.Command {
	return &cobra.Command{
		Use:     "models [MODEL|FILE|DIR]",
		Short:   "List the models, or one model's parameters and outputs",
		Example: "  coordinator models\n  coordinator models habitat\n  coordinator models logistic.yaml",
		Args:    takes(0, 1), ValidArgsFunction: cobra.FixedCompletions(models.Names(), cobra.ShellCompDirectiveDefault),
		RunE: func(c *cobra.Command, args []string) error {
			w := newColumns(c.OutOrStdout())
			if len(args) == 0 {
				for _, m := range models {
					fmt.Fprintf(w, "%s\t%s\n", m.Spec().Name, m.Spec().Title)
				}
				return w.Flush()
			}
			m, err := modelOf(args[0], models)
			if err != nil {
				return err
			}
			spec := m.Spec()
			printHeading(w, m)
			for _, lines := range declarations(spec) {
				fmt.Fprintln(w)
				for _, cells := range lines {
					fmt.Fprintln(w, strings.Join(cells, "\t"))
				}
			}
			return w.Flush()
		},
	}
}

// modelOf finds a model by its name, its model file or a directory of its results.
func modelOf(name string, models solvers.Registry) (solvers.Model, error) {
	if _, known := models.Find(name); known || !dataset.Exists(name) {
		return sweep.OpenModel(models, name)
	}
	s, err := loadSweep(name, models)
	if err != nil {
		return nil, err
	}
	return s.Model, nil
}

func printHeading(w io.Writer, m solvers.Model) {
	spec := m.Spec()
	fmt.Fprintln(w, strings.TrimSuffix(spec.Name+": "+spec.Title, ": "))
	if spec.Source != "" {
		fmt.Fprintln(w, spec.Source)
	}
	if file, ok := m.(*modelfile.Model); ok {
		fmt.Fprintf(w, "Digest %s, of %s\n", spec.Digest, cmp.Or(printable(strings.Join(file.Files(), ", ")), "files that are kept elsewhere"))
	} else {
		fmt.Fprintf(w, "Solver version %d\n", spec.Version)
	}
}

// declarations returns the tables of a model's parameters and of its outputs, each with a header.
func declarations(spec *schema.Spec) [2][][]string {
	params := [][]string{{"parameter", "default", "unit", "valid values", "meaning"}}
	for i := range spec.Params {
		p := &spec.Params[i]
		valid, meaning := p.Valid(), p.Doc
		if p.Kind == schema.Int {
			valid = "whole, " + valid
		}
		if len(p.Symbols) > 0 {
			meaning += " (also written " + strings.Join(p.Symbols, ", ") + ")"
		}
		params = append(params, []string{p.Name, cmp.Or(p.Format(p.Default), p.DefaultDoc), p.Unit, valid, meaning})
	}
	outputs := [][]string{{"output", "group", "unit", "type", "meaning"}}
	for _, o := range spec.Outputs {
		groups, meaning := o.Group.Names(), o.Doc
		if o.Kind == schema.Choice {
			meaning += " (" + strings.Join(o.Choices, ", ") + ")"
		}
		outputs = append(outputs, []string{o.Name, groups[len(groups)-1], o.Unit, o.Kind.String(), meaning})
	}
	return [2][][]string{params, outputs}
}

func solveCommand(models solvers.Registry) *cobra.Command {
	var asJSON bool
	var groups []string
	c := &cobra.Command{
		Use:   "solve MODEL|FILE [name=value]...",
		Short: "Solve one point and print it",
		Example: "  coordinator solve habitat b_max=0.2 sigma=0.5\n  coordinator solve continuous date=2017-12-21 latitude=60 --json\n" +
			"  coordinator solve habitat water=station18.cnv H=1000\n  coordinator solve logistic.yaml r=3",
		Args: takes(1, math.MaxInt),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
			if len(args) == 0 {
				return models.Names(), cobra.ShellCompDirectiveDefault
			}
			if m, err := sweep.OpenModel(models, args[0]); err == nil {
				for _, p := range m.Spec().Params {
					names = append(names, p.Name+"=\t"+p.Doc)
				}
			}
			return names, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
		},
		RunE: func(c *cobra.Command, args []string) error {
			m, err := sweep.OpenModel(models, args[0])
			if err != nil {
				return err
			}
			s, err := sweep.Single(m, args[1:])
			if err != nil {
				return err
			}
			if s.Want, err = sweep.ParseGroups(groups, input.Place{}); err != nil {
				return err
			}
			return solve(c, s, asJSON)
		},
	}
	c.Flags().BoolVar(&asJSON, "json", false, "print one JSON object, keyed by column")
	c.Flags().StringSliceVar(&groups, "outputs", []string{"scalars", "profiles"}, "`GROUPS` of outputs: scalars, profiles, strategies, fields, convergence")
	return c
}

func solve(c *cobra.Command, s *sweep.Sweep, asJSON bool) error {
	defer attend(solvers.Registry{s.Model}, slog.New(slog.NewTextHandler(c.ErrOrStderr(), nil)), c.ErrOrStderr())()
	p, t := s.NewPoint(), table.New(s.Layout().Fields())
	labels := s.Point(0, p)
	warn(c, s.Warnings)
	describeWater(c, s)
	r, err := solvers.New(s.Model, s.Want).Solve(c.Context(), p)
	if err != nil {
		return err
	}
	s.Layout().Append(t, p, labels, r)
	if asJSON {
		_, err = fmt.Fprintf(c.OutOrStdout(), "%s\n", t.JSON(0))
	} else {
		err = printRow(c.OutOrStdout(), t)
	}
	if r.Status == schema.NotConverged {
		warn(c, []string{strings.TrimSpace(r.Error + ". " + s.Spec().Advice)})
	}
	if err == nil && r.Status == schema.Failed {
		return errFailedRows
	}
	return err
}

func printRow(out io.Writer, t *table.Table) error {
	const shownValues = 4
	w := newColumns(out)
	for i := range t.Columns {
		c := &t.Columns[i]
		if c.IsNull(0) {
			continue
		}
		var text string
		if c.Kind.IsList() && len(c.List(0)) > shownValues {
			text = fmt.Sprintf("%.4g … (%d values; --json has them all)", c.List(0)[:shownValues], len(c.List(0)))
		} else {
			text = c.Text(0)
		}
		fmt.Fprintf(w, "%s\t%s\n", c.Name, strings.TrimSpace(text+" "+c.Unit))
	}
	return w.Flush()
}
