//go:build linux

package main

import "os"

// releasedCommit is the first release, which the present programs are measured beside.
const releasedCommit = "86ec92a"

// releasedSource returns a directory with the files of that commit, from the repository's history.
func (b *bench) releasedSource() string {
	dir, archive := b.path("released-source"), b.path("released.tar")
	check(os.MkdirAll(dir, 0o777))
	b.run("git", "archive", "--output", archive, releasedCommit)
	b.run("tar", "-xf", archive, "-C", dir)
	return dir
}
