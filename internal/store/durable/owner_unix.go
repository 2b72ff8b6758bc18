//go:build unix

package durable

import (
	"io/fs"
	"syscall"
)

// ownerOf returns the numeric user and group that own a file.
func ownerOf(info fs.FileInfo) (user, group int, known bool) {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return 0, 0, false
	}
	return int(stat.Uid), int(stat.Gid), true
}
