package input

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strings"
)

// ExpandHome reads a leading ~ or ~name as a shell would, for the places that no shell sees:
// files, variables, quoted words and --flag=~/path. Any other path is returned as it is.
func ExpandHome(path string) string {
	if !strings.HasPrefix(path, "~") {
		return path
	}
	end := strings.IndexAny(path, `/\`)
	if end < 0 {
		end = len(path)
	}
	home := homeOf(path[1:end])
	if home == "" {
		return path
	}
	return filepath.Join(home, strings.ReplaceAll(path[end:], `\`, "/"))
}

// homeOf returns the home directory of a user, or of the present one for no name, or nothing.
func homeOf(name string) string {
	find := func() (*user.User, error) { return user.Lookup(name) }
	if name == "" {
		if home, err := os.UserHomeDir(); err == nil {
			return home
		}
		find = user.Current
	}
	account, err := find()
	if err != nil {
		return ""
	}
	return account.HomeDir
}

// Beside returns the path that file means by path: a relative one starts from the file's folder.
// Either kind of slash is accepted, so that the file can move between systems.
func Beside(file, path string) string {
	path = ExpandHome(strings.ReplaceAll(path, `\`, "/"))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(file), path)
}

// CheckRegular says why path is not a file that can be read to its end. The error is
// [fs.ErrNotExist] only if nothing at all is there.
func CheckRegular(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return explain(path, err)
	case info.IsDir():
		return errDirectory
	case !info.Mode().IsRegular():
		return errors.New("it is a pipe or a device; save its content as a file")
	}
	return nil
}

var errDirectory = errors.New("it is a directory; give the path of a file")

// BrokenLink returns an error if path is a link that leads nowhere.
func BrokenLink(path string) error {
	target, notLink := os.Readlink(path)
	if _, err := os.Stat(path); notLink != nil || !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return fmt.Errorf("it is a link to %s, which does not exist; mend the link", target)
}

// explain gives the cause of a failure to read path, with what to do about it.
func explain(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if broken := BrokenLink(path); broken != nil {
		return broken
	}
	if info, missing := os.Stat(path); missing == nil && info.IsDir() {
		return errDirectory
	}
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w; ask for the right to read it, or use a copy", err)
	}
	return fmt.Errorf("%w; check the path", err)
}
