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

// WaterFile is the name of the file that lists the cleaned profiles of every cast that a directory has been run with.
// The manifest has only the casts of the current design. This file also keeps casts that were edited or removed since,
// because their rows are still in the directory.
const WaterFile = "water.json"

// readWater returns the entries of a directory's [WaterFile], and the label and ID of the cast in each. A directory
// without the file has no entries.
func readWater(dir string) (entries []json.RawMessage, casts []sweep.CastKey, err error) {
	path := filepath.Join(dir, WaterFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, nil
	}
	if err != nil {
		return nil, nil, err
	}
	errInvalid := input.Place{File: path}.Errorf("is damaged, or is not dielsweep's; " +
		"move it away and run the sweep again")
	if json.Unmarshal(data, &entries) != nil {
		return nil, nil, errInvalid
	}
	casts = make([]sweep.CastKey, len(entries))
	for i, entry := range entries {
		if json.Unmarshal(entry, &casts[i]) != nil || casts[i].ID == 0 {
			return nil, nil, errInvalid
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

// saveCasts adds the sweep's casts to the [WaterFile], unless they are there already. Each entry takes one line.
func (w *Writer) saveCasts() error {
	if w.sweep.Water == nil {
		return nil
	}
	entries, casts, err := readWater(w.dir)
	if err != nil {
		return err
	}
	saved := map[sweep.CastKey]bool{}
	for _, key := range casts {
		saved[key] = true
	}
	for _, c := range w.sweep.Water.Casts {
		if saved[sweep.CastKey{Label: c.Label, ID: c.ID}] {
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
