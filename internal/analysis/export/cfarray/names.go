package cfarray

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/table"
)

var (
	notInName = regexp.MustCompile(`\W+`)
	validName = regexp.MustCompile(`^[A-Za-z]\w{0,199}$`)
	notInFlag = regexp.MustCompile(`[^\w.+@-]+`)
)

// names gives out names for variables and dimensions. They are valid in CF, and differ by more than letter case.
type names struct {
	taken    map[string]bool
	ofColumn map[string]string
}

// newNames reserves a name for each column. Only a label can have a name that is not valid as it is.
func newNames(columns []table.Field) names {
	n := names{map[string]bool{}, map[string]string{}}
	for _, f := range columns {
		if validName.MatchString(f.Name) {
			n.ofColumn[f.Name] = n.claim(f.Name)
		}
	}
	for _, f := range columns {
		if n.ofColumn[f.Name] != "" {
			continue
		}
		name := strings.Trim(notInName.ReplaceAllString(f.Name, "_"), "_")
		if !validName.MatchString(name) {
			name = "label"
		}
		n.ofColumn[f.Name] = n.claim(name)
	}
	return n
}

// of returns the name of a column's variable.
func (n names) of(column string) string { return n.ofColumn[column] }

// claim returns name, with a number after it if it is taken.
func (n names) claim(name string) string {
	free := name
	for i := 2; n.taken[strings.ToLower(free)]; i++ {
		free = name + "_" + strconv.Itoa(i)
	}
	n.taken[strings.ToLower(free)] = true
	return free
}

// flagMeanings returns the choices as distinct words of the characters that CF allows, with spaces between.
func flagMeanings(choices []string) string {
	n, words := newNames(nil), make([]string, len(choices))
	for i, choice := range choices {
		words[i] = n.claim(notInFlag.ReplaceAllString(choice, "_"))
	}
	return strings.Join(words, " ")
}
