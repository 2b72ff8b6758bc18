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

// ExpandHome replaces a leading ~ or ~name by the home directory, as a shell would. It is needed for paths that no
// shell expands: those in files, in environment variables, in quotes and in --flag=~/path. Any other path is returned
// as it is.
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

// homeOf returns the home directory of the named user, or of the current user if name is empty. It returns "" if the
// directory is unknown.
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

// ResolvePath resolves a path that was written inside file. A relative path starts from that file's folder. Both
// kinds of slash are accepted, so that the file can be moved between operating systems.
func ResolvePath(file, path string) string {
	path = ExpandHome(strings.ReplaceAll(path, `\`, "/"))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(file), path)
}

// CheckRegular returns an error unless path is a regular file, which unlike a pipe or a device can be read to its
// end. The error matches [fs.ErrNotExist] only if nothing at all is at the path, and so not for a broken link.
func CheckRegular(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return explainReadError(path, err)
	case info.IsDir():
		return errDirectory
	case !info.Mode().IsRegular():
		return errors.New("it is a pipe or a device; save its content as a file")
	}
	return nil
}

var errDirectory = errors.New("it is a directory; give the path of a file")

// BrokenLink returns an error if path is a symbolic link whose target does not exist.
func BrokenLink(path string) error {
	target, notLink := os.Readlink(path)
	if _, err := os.Stat(path); notLink != nil || !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return fmt.Errorf("it is a link to %s, which does not exist; mend the link", target)
}

// explainReadError returns the cause of a failure to read path, with advice. The result does not repeat the path,
// which the caller's message gives.
func explainReadError(path string, err error) error {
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
