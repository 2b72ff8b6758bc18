//go:build unix

package durable

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func stat(t *testing.T, path string) fs.FileInfo {
	t.Helper()
	info, err := os.Stat(path)
	must(t, err)
	return info
}

func TestAReplacedFileKeepsItsMode(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o022))
	for _, mode := range []fs.FileMode{0o600, 0o640, 0o666, 0o444, 0o755} {
		path, scratch := filepath.Join(t.TempDir(), "rows"), t.TempDir()
		must(t, WriteFile(path, []byte("old")))
		must(t, os.Chmod(path, mode))
		must(t, Write(scratch, path, func(w io.Writer) error {
			entries, err := os.ReadDir(scratch)
			must(t, err)
			if got := stat(t, filepath.Join(scratch, entries[0].Name())).Mode(); got&^mode != 0 {
				t.Errorf("the temporary file has mode %v, and its target %v", got, mode)
			}
			return Bytes([]byte("new"))(w)
		}))
		wantOnlyFile(t, path, "new")
		if got := stat(t, path).Mode(); got != mode {
			t.Errorf("mode %v became %v", mode, got)
		}
	}
}

func TestANewFileFollowsTheUmask(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	path := filepath.Join(t.TempDir(), "rows")
	must(t, WriteFile(path, nil))
	if got := stat(t, path).Mode(); got != 0o640 {
		t.Errorf("the mode is %v", got)
	}
}

func TestAReplacedFileKeepsItsOwnerAndGroup(t *testing.T) {
	// Root may give a file to anyone. Another user may only give it to one of their own groups.
	user, group := os.Geteuid(), os.Getegid()
	groups, _ := os.Getgroups()
	if user == 0 {
		user, groups = 4321, []int{4322}
	}
	for _, g := range groups {
		if g != os.Getegid() {
			group = g
		}
	}
	path := filepath.Join(t.TempDir(), "rows")
	must(t, os.WriteFile(path, nil, 0o600))
	if group == os.Getegid() || os.Chown(path, user, group) != nil {
		t.Skip("this user cannot give a file another group")
	}
	must(t, os.Chmod(path, 0o640))
	must(t, WriteFile(path, []byte("new")))
	info := stat(t, path)
	if gotUser, gotGroup, _ := ownerOf(info); gotUser != user || gotGroup != group || info.Mode() != 0o640 {
		t.Errorf("the file is %d:%d with mode %v, want %d:%d with 0640", gotUser, gotGroup, info.Mode(), user, group)
	}
}
