package dataset

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
)

// WaterFile lists the cleaned profiles of every cast that a directory has been run with. Unlike the
// manifest it keeps those that were since edited or removed, whose rows are still there.
const WaterFile = "water.json"

// readWater returns the entries of a directory's [WaterFile], and the cast that each is of.
func readWater(dir string) (entries []json.RawMessage, casts []sweep.CastKey, err error) {
	path := filepath.Join(dir, WaterFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, nil
	}
	if err != nil {
		return nil, nil, err
	}
	foreign := input.Place{File: path}.Errorf("is damaged, or is not dielsweep's; move it away and run the sweep again")
	if json.Unmarshal(data, &entries) != nil {
		return nil, nil, foreign
	}
	casts = make([]sweep.CastKey, len(entries))
	for i, entry := range entries {
		if json.Unmarshal(entry, &casts[i]) != nil || casts[i].ID == 0 {
			return nil, nil, foreign
		}
	}
	return entries, casts, nil
}

// restoreCastLabels gives a sweep's casts the labels that they already have in dir.
func restoreCastLabels(dir string, s *sweep.Sweep) error {
	if s.Water == nil {
		return nil
	}
	_, casts, err := readWater(dir)
	if err == nil {
		s.KeepLabels(casts)
	}
	return err
}

// saveCasts adds those of the sweep's casts to the [WaterFile] that it lacks.
func (w *Writer) saveCasts() error {
	if w.sweep.Water == nil {
		return nil
	}
	entries, casts, err := readWater(w.dir)
	if err != nil {
		return err
	}
	kept := map[sweep.CastKey]bool{}
	for _, key := range casts {
		kept[key] = true
	}
	for _, c := range w.sweep.Water.Casts {
		if kept[sweep.CastKey{Label: c.Label, ID: c.ID}] {
			continue
		}
		entry := struct {
			ID int64 `json:"cast_id"`
			water.Record
		}{int64(c.ID), c.Record()}
		entry.Cast = c.Label
		text, err := json.Marshal(entry)
		if err != nil {
			return err
		}
		entries = append(entries, text)
	}
	if len(entries) == len(casts) {
		return nil
	}
	text := bytes.NewBufferString("[")
	for i, entry := range entries {
		if i > 0 {
			text.WriteByte(',')
		}
		text.WriteByte('\n')
		text.Write(entry)
	}
	text.WriteString("\n]\n")
	return w.WriteFile(WaterFile, text.Bytes())
}

// WaterUse implements [water.Bindable], with no use for a model that has none.
func (v versionedModel) WaterUse() water.Use {
	if taker, ok := v.Model.(water.Bindable); ok {
		return taker.WaterUse()
	}
	return water.Use{}
}

// InWater implements [water.Bindable]. The binding was made from the stored spec, and carries its version.
func (v versionedModel) InWater(b *water.Binding) water.Model {
	return v.Model.(water.Bindable).InWater(b)
}
