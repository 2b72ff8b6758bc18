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
	// maxFiles is the most files that a digest may cover.
	maxFiles = 1000
	// maxScriptBytes is the size of the largest script that is searched for imports.
	maxScriptBytes = 16 << 20
)

// fileSet is the files that a model's results depend on, with the hashes that they had when the model was loaded.
type fileSet struct {
	files []hashedFile // the model file first, and then the script if there is one

	mu       sync.Mutex
	verified fileStats // taken when the hashes were last confirmed; nil before that
}

// hashedFile is one file of a [fileSet].
type hashedFile struct {
	path string
	// name is the path relative to the model's folder. The digest uses it, so that a copy of the folder has the same
	// digest. It is empty for the model file, which may therefore be renamed.
	name string
	sum  [sha256.Size]byte
}

// fileStats holds the metadata of each file of a [fileSet] at one moment. Comparing it with the present metadata shows
// whether a file has been written to, and is cheap enough to do after every point.
type fileStats []fs.FileInfo

// hashModelFiles finds and hashes the files of a model. The language is nil for a command. The order in which the files
// are added is part of the digest, and must not change.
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

// isFile reports whether path is a regular file, or a link to one.
func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// add hashes a file and adds it to the set, unless it is there already. The name is relative to the model's folder.
func (s *fileSet) add(name locatedText) error {
	f := hashedFile{path: input.ResolvePath(s.files[0].path, name.Text), name: filepath.ToSlash(filepath.Clean(name.Text))}
	if slices.ContainsFunc(s.files, func(other hashedFile) bool { return filepath.Clean(other.path) == f.path }) {
		return nil
	}
	if len(s.files) == maxFiles {
		return name.Place.Errorf("a model may have at most %d files; put small ones together", maxFiles)
	}
	var err error
	if f.sum, err = hashFile(f.path); err != nil {
		return name.Place.Errorf("%s cannot be read: %v; paths start from the model file's folder",
			input.Quote(name.Text), err)
	}
	s.files = append(s.files, f)
	return nil
}

// addMatches adds the files that an entry of `files` matches. Where there are several matches, hidden files and folders
// are skipped. An entry that matches nothing, or is not a valid pattern, is taken as a plain path, so that the user is
// told of a missing file.
func (s *fileSet) addMatches(pattern locatedText) error {
	matches, _ := fs.Glob(os.DirFS(filepath.Dir(s.files[0].path)), filepath.ToSlash(filepath.Clean(pattern.Text)))
	if len(matches) > 1 {
		matches = slices.DeleteFunc(matches, func(name string) bool {
			return strings.HasPrefix(filepath.Base(name), ".") || !isFile(input.ResolvePath(s.files[0].path, name))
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

// hashFile returns the SHA-256 of a regular file. Its errors leave out the path, which the caller adds.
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

// digest returns a hash of the names and contents of the files, as 32 hexadecimal digits. It is part of the identity of
// every point, so the way in which it is computed must never change.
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

// verify returns an error unless every file still has the content that was hashed. Otherwise it returns stats that
// vouch for that content for as long as [fileSet.writtenSince] finds no change. The files are hashed again only if they
// have been written to since the last call.
func (s *fileSet) verify() (fileStats, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.verified != nil && s.writtenSince(s.verified) == "" {
		return s.verified, nil
	}
	now := make(fileStats, len(s.files))
	for i, f := range s.files {
		// The stat comes first, so that an edit made during or after the hash is seen as a later write.
		info, statErr := os.Stat(f.path)
		sum, err := hashFile(f.path)
		if statErr != nil || err != nil || sum != f.sum {
			return nil, unavailable(input.Place{File: f.path}.Errorf(
				"was edited or removed after dielsweep read it; " +
					"put it back to go on, or start again to use the new model"))
		}
		now[i] = info
	}
	s.verified = now
	return now, nil
}

// writtenSince returns the path of a file that has been written to, replaced or removed since the stats were taken. It
// returns the empty string if there is none.
func (s *fileSet) writtenSince(since fileStats) string {
	for i, then := range since {
		now, err := os.Stat(s.files[i].path)
		if err != nil || now.Size() != then.Size() || !now.ModTime().Equal(then.ModTime()) || !sameVersion(now, then) {
			return s.files[i].path
		}
	}
	return ""
}
