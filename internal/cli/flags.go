package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/input"
)

// MaxThreads is the most solver threads that a flag may ask for.
const MaxThreads = 4096

// IntFlag adds a flag for a whole number from minimum to maximum. Unlike pflag's own, it reads 010 as ten.
func IntFlag(c *cobra.Command, value *int, name, usage string, minimum, maximum int) {
	c.Flags().Var(intValue{value, minimum, maximum}, name, usage)
}

type intValue struct {
	value            *int
	minimum, maximum int
}

func (v intValue) Type() string   { return "N" }
func (v intValue) String() string { return strconv.Itoa(*v.value) }

func (v intValue) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < v.minimum || n > v.maximum {
		return fmt.Errorf("it must be a whole number from %d to %d", v.minimum, v.maximum)
	}
	*v.value = n
	return nil
}

// ChoiceFlag adds a flag that takes one of a few words, in any letter case.
func ChoiceFlag(c *cobra.Command, value *string, name, usage string, choices ...string) {
	c.Flags().Var(choiceValue{value, choices}, name, usage)
	_ = c.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // the flag was just added
}

type choiceValue struct {
	value   *string
	choices []string
}

func (v choiceValue) Type() string   { return strings.Join(v.choices, "|") }
func (v choiceValue) String() string { return *v.value }

func (v choiceValue) Set(text string) error {
	if text = input.Fold(text); !slices.Contains(v.choices, text) {
		return errors.New(input.Suggest(text, v.choices))
	}
	*v.value = text
	return nil
}
