//go:build !unix

package durable

import "io/fs"

// ownerOf reports that files have no numeric owner on this system.
func ownerOf(fs.FileInfo) (user, group int, known bool) { return 0, 0, false }
