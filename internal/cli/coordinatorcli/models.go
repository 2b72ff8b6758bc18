package coordinatorcli

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

func modelsCommand(models solvers.Registry) *cobra.Command {
	var asJSON bool
	c := &cobra.Command{
		Use:     "models [MODEL|FILE|DIR]",
		Short:   "List the models, or one model's parameters and outputs",
		Example: "  coordinator models\n  coordinator models habitat\n  coordinator models logistic.yaml",
		Args:    cli.ArgCount(0, 1), ValidArgsFunction: cobra.FixedCompletions(models.Names(), cobra.ShellCompDirectiveDefault),
		RunE: func(c *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listModels(c.OutOrStdout(), models, asJSON)
			}
			m, err := findModel(args[0], models)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(c.OutOrStdout(), specRecords(m.Spec()))
			}
			w := newTabWriter(c.OutOrStdout())
			printHeading(w, m)
			for _, lines := range specTables(m.Spec()) {
				fmt.Fprintln(w)
				for _, cells := range lines {
					fmt.Fprintln(w, strings.Join(cells, "\t"))
				}
			}
			return w.Flush()
		},
	}
	c.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return c
}

func listModels(out io.Writer, models solvers.Registry, asJSON bool) error {
	if asJSON {
		titles := map[string]string{}
		for _, m := range models {
			titles[m.Spec().Name] = m.Spec().Title
		}
		return printJSON(out, titles)
	}
	w := newTabWriter(out)
	for _, m := range models {
		fmt.Fprintf(w, "%s\t%s\n", m.Spec().Name, m.Spec().Title)
	}
	return w.Flush()
}

// specRecords returns each line of the [specTables] with its cells keyed by their headings. The first heading, which
// says whether the line is of a parameter or an output, becomes the value of `kind`.
func specRecords(spec *schema.Spec) (records []map[string]string) {
	for _, lines := range specTables(spec) {
		for _, cells := range lines[1:] {
			record := map[string]string{"kind": lines[0][0], "name": cells[0]}
			for i := 1; i < len(cells); i++ {
				record[strings.ReplaceAll(lines[0][i], " ", "_")] = cells[i]
			}
			records = append(records, record)
		}
	}
	return records
}

// findModel finds a model by its name, its model file or a directory of its results.
func findModel(name string, models solvers.Registry) (solvers.Model, error) {
	if _, known := models.Find(name); known || !dataset.Exists(name) {
		return modelfile.FindOrLoad(models, name)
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
	switch {
	case modelfile.RunsProgram(m):
		fmt.Fprintf(w, "Digest %s, of %s\n", spec.Digest, cmp.Or(cli.Printable(strings.Join(modelfile.Files(m), ", ")), "files that are kept elsewhere"))
	case spec.Digest != "":
		fmt.Fprintf(w, "Digest %s, of the game's equations\n", spec.Digest)
	default:
		fmt.Fprintf(w, "Solver version %d\n", spec.Version)
	}
}

// specTables returns the tables of a model's parameters and of its outputs, each with a header.
func specTables(spec *schema.Spec) [2][][]string {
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
