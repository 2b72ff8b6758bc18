package modelfile

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/dielsweep/dielsweep/internal/input"
)

const (
	maxFiles       = 1000
	maxScriptBytes = 16 << 20
)

// fileSet is the files that a model's results depend on, as they were when it was opened.
type fileSet struct {
	files []hashedFile // the model file first

	mu       sync.Mutex
	verified fileStats // when the files last had their content
}

type hashedFile struct {
	path string
	name string // relative to the model's folder, so that a copy elsewhere has the same digest
	sum  [sha256.Size]byte
}

// fileStats tell cheaply whether files have been written to.
type fileStats []fs.FileInfo

func hashModelFiles(source programSource, l *language) (*fileSet, error) {
	s := &fileSet{files: []hashedFile{{path: source.File, sum: sha256.Sum256(source.Content)}}}
	if l != nil {
		if err := s.add(source.Script); err != nil {
			return nil, err
		}
	}
	for _, word := range commandFiles(source) {
		if err := s.add(word); err != nil {
			return nil, err
		}
	}
	if err := s.addImports(); err != nil {
		return nil, err
	}
	for _, pattern := range source.Files {
		if err := s.addMatches(pattern); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func (s *fileSet) add(name locatedText) error {
	f := hashedFile{path: input.Beside(s.files[0].path, name.Text), name: filepath.ToSlash(filepath.Clean(name.Text))}
	if slices.ContainsFunc(s.files, func(other hashedFile) bool { return filepath.Clean(other.path) == f.path }) {
		return nil
	}
	if len(s.files) == maxFiles {
		return name.Place.Errorf("a model may have at most %d files; put small ones together", maxFiles)
	}
	var err error
	if f.sum, err = hashFile(f.path); err != nil {
		return name.Place.Errorf("%s cannot be read: %v; paths start from the model file's folder", input.Quote(name.Text), err)
	}
	s.files = append(s.files, f)
	return nil
}

func (s *fileSet) addMatches(pattern locatedText) error {
	matches, _ := fs.Glob(os.DirFS(filepath.Dir(s.files[0].path)), filepath.ToSlash(filepath.Clean(pattern.Text))) // a bad pattern is a missing file
	if len(matches) > 1 {
		matches = slices.DeleteFunc(matches, func(name string) bool {
			return strings.HasPrefix(filepath.Base(name), ".") || !isFile(input.Beside(s.files[0].path, name))
		})
	}
	if len(matches) == 0 {
		return s.add(pattern)
	}
	for _, name := range matches {
		if err := s.add(locatedText{name, pattern.Place}); err != nil {
			return err
		}
	}
	return nil
}

func hashFile(path string) (sum [sha256.Size]byte, err error) {
	defer func() {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
	}()
	info, err := os.Stat(path)
	if err != nil {
		return sum, err
	}
	if !info.Mode().IsRegular() {
		return sum, errors.New("it is not a plain file (for those of a folder, write FOLDER/*)")
	}
	f, err := os.Open(path)
	if err != nil {
		return sum, err
	}
	defer f.Close() //nolint:errcheck // only read
	hash := sha256.New()
	_, err = io.Copy(hash, f)
	return [sha256.Size]byte(hash.Sum(nil)), err
}

// digest is part of every point's identity, so the way it is made must never change.
func (s *fileSet) digest() string {
	hash := sha256.New()
	for _, f := range s.files {
		fmt.Fprintf(hash, "%s\x00%x\n", f.name, f.sum)
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

func (s *fileSet) paths() []string {
	paths := make([]string, len(s.files))
	for i, f := range s.files {
		paths[i] = f.path
	}
	return paths
}

// verify returns an error unless the files still have their content. They keep it for as long as
// the stamps hold.
func (s *fileSet) verify() (fileStats, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.verified != nil && s.writtenSince(s.verified) == "" {
		return s.verified, nil
	}
	now := make(fileStats, len(s.files))
	for i, f := range s.files {
		info, statErr := os.Stat(f.path) // first, so that an edit after the hash shows in the stamp
		sum, err := hashFile(f.path)
		if statErr != nil || err != nil || sum != f.sum {
			return nil, unavailable(input.Place{File: f.path}.Errorf(
				"was edited or removed after this program read it; put it back to go on, or start again to use the new model"))
		}
		now[i] = info
	}
	s.verified = now
	return now, nil
}

// writtenSince returns the path of a file that has been written to or replaced since the stamps, if any.
func (s *fileSet) writtenSince(since fileStats) string {
	for i, then := range since {
		now, err := os.Stat(s.files[i].path)
		if err != nil || now.Size() != then.Size() || !now.ModTime().Equal(then.ModTime()) || !sameVersion(now, then) {
			return s.files[i].path
		}
	}
	return ""
}
