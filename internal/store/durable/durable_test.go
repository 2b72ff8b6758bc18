package durable

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantOnlyFile checks that the file at path holds text, and that nothing else is in its directory.
func wantOnlyFile(t *testing.T, path, text string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != text {
		t.Errorf("the file holds %q (%v), want %q", got, err, text)
	}
	if entries, err := os.ReadDir(filepath.Dir(path)); err != nil || len(entries) != 1 {
		t.Errorf("the directory holds %v (%v), want one file", entries, err)
	}
}

func TestTheOldFileStaysUntilTheNewOneIsWhole(t *testing.T) {
	path, scratch := filepath.Join(t.TempDir(), "rows"), t.TempDir()
	must(t, WriteFile(path, []byte("old")))
	large := strings.Repeat("new", 100_000) // This is more than the write buffer holds.
	must(t, Write(scratch, path, func(w io.Writer) error {
		_, err := io.WriteString(w, large)
		wantOnlyFile(t, path, "old")
		return err
	}))
	wantOnlyFile(t, path, large)
}

func TestAFailedWriteChangesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rows")
	must(t, WriteFile(path, []byte("old")))
	err := Write(filepath.Dir(path), path, func(w io.Writer) error {
		must(t, Bytes([]byte("half"))(w))
		return syscall.ENOSPC
	})
	if !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("got %v, want the writer's error", err)
	}
	wantOnlyFile(t, path, "old")
}

func TestAFailedRenameLeavesNoTemporaryFile(t *testing.T) {
	scratch := t.TempDir()
	if Write(scratch, filepath.Join(scratch, "absent", "rows"), Bytes(nil)) == nil {
		t.Error("a file was written to a directory that does not exist")
	}
	if entries, _ := os.ReadDir(scratch); len(entries) > 0 {
		t.Errorf("%v is left", entries)
	}
}

func TestCreateRefusesAnExistingFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rows")
	must(t, Create(path, Bytes([]byte("first"))))
	if err := Create(path, Bytes([]byte("second"))); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
	wantOnlyFile(t, path, "first")
}

func TestAnotherGroupGainsNoPermission(t *testing.T) {
	for mode, want := range map[fs.FileMode]fs.FileMode{0o640: 0o600, 0o664: 0o644, 0o604: 0o600, 0o666: 0o666} {
		if got := modeForAnotherGroup(mode); got != want {
			t.Errorf("%v becomes %v, want %v", mode, got, want)
		}
	}
}

func TestRemedyFitsTheCause(t *testing.T) {
	for cause, want := range map[syscall.Errno]string{
		syscall.ENOSPC: "free some space", syscall.EACCES: "permissions", syscall.EROFS: "mount it",
		syscall.ENOTDIR: "each part of the path", syscall.EIO: "check the file system",
	} {
		if got := Remedy(&fs.PathError{Op: "write", Path: "rows", Err: cause}); !strings.Contains(got, want) {
			t.Errorf("%v: got %q, want %q", cause, got, want)
		}
	}
}
