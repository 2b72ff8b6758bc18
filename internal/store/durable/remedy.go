package durable

import (
	"errors"
	"io/fs"
	"syscall"
)

// Remedy returns advice on a failure to write, as a clause for an error message.
func Remedy(err error) string {
	switch {
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
		return "free some space or raise your quota"
	case errors.Is(err, fs.ErrPermission):
		return "fix its permissions"
	case errors.Is(err, syscall.EROFS):
		return "mount it for writing or choose another place"
	case errors.Is(err, syscall.ENOTDIR), errors.Is(err, fs.ErrExist), errors.Is(err, fs.ErrNotExist),
		errors.Is(err, syscall.ELOOP):
		return "make sure that each part of the path is a directory, or a link to one that is there"
	}
	return "check the file system"
}
