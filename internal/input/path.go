package input

import (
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
