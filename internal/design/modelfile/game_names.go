package modelfile

import (
	"cmp"
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game"
	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/internal/store/rows"
)

// gameNames records the names that a game has taken. Each map gives a phrase that says what has the name.
type gameNames struct {
	inFormulas map[string]string
	columns    map[string]string // by the name in lower case, because SQL engines ignore case
}

func newGameNames() gameNames {
	names := gameNames{inFormulas: map[string]string{}, columns: map[string]string{}}
	for _, name := range append(game.CommonNames(), rows.PointID, rows.Status, rows.Error, rows.Warning, water.LabelColumn, water.IDParam) {
		names.columns[strings.ToLower(name)] = "the column " + name + ", which every game has"
	}
	for _, p := range game.ColumnParams() {
		names.inFormulas[p.Name] = "a parameter of every game"
	}
	for _, name := range equations.PatchNames {
		names.inFormulas[name] = "known to every formula"
	}
	return names
}

// claim takes the name in key for a thing of the given sort, along with the columns that it adds to the results.
// inFormulas says whether formulas refer to it.
func (names gameNames) claim(doc *yamldoc.Document, key *yaml.Node, sort string, inFormulas bool, columns ...string) error {
	name, place := key.Value, doc.At(key)
	if err := checkNamePattern(doc, key); err != nil {
		return err
	}
	for _, column := range columns {
		other := names.columns[strings.ToLower(column)]
		switch {
		case other != "" && column == name:
			return place.Errorf("%s collides with %s; choose another name (letter case does not make a new one)", name, other)
		case other != "":
			return place.Errorf("%s needs a column %s, which collides with %s; choose another name", name, column, other)
		}
	}
	for _, column := range columns {
		key := strings.ToLower(column)
		names.columns[key] = cmp.Or(names.columns[key], fmt.Sprintf("the column %s, of %s on line %d", column, sort, place.Line))
	}
	if !inFormulas {
		return nil
	}
	if other := names.inFormulas[name]; other != "" {
		return place.Errorf("%s is already %s; choose another name", name, other)
	}
	if !expression.IsName(name) {
		return place.Errorf("%s is a word of the language of formulas; choose another name", name)
	}
	names.inFormulas[name] = fmt.Sprintf("%s, on line %d", sort, place.Line)
	return nil
}
