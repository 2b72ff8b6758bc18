//go:build linux

package main

import "os"

// releasedCommit is the first release, which the present programs are measured beside.
const releasedCommit = "86ec92a"

// releasedSource returns a directory with the files of that commit, from the repository's history.
func (b *bench) releasedSource() string {
	dir, archive := b.path("released-source"), b.path("released.tar")
	if _, err := os.Stat(dir); err == nil {
		return dir
	}
	check(os.MkdirAll(dir, 0o777))
	b.run("git", "archive", "--output", archive, releasedCommit)
	b.run("tar", "-xf", archive, "-C", dir)
	return dir
}

// released returns a bench that runs that commit's programs.
func (b *bench) released() *bench {
	old := *b
	old.programs = b.path("released")
	b.run("go", "build", "-C", b.releasedSource(), "-buildvcs=false", "-o", old.programs+"/", "./cmd/...")
	return &old
}
