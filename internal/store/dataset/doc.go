// Package dataset reads and writes a result directory, which is the only record of what a sweep has done. Read
// dataset.go first, for reading. Then read writer.go, which prepares a directory for a run, and commit.go.
//
// # The directory
//
//	points/part-SEQUENCE-ROWS-CHECKSUM.parquet   the shards; the name of each is all that is needed to check it
//	sweep.json                                   the Manifest
//	water.json                                   the profiles of every cast, if the sweep has measured water
//	damaged/                                     shards that a Writer has moved out of points/
//	.lock, .lease                                the lock of the running coordinator
//	.work/                                       its scratch directory
//
// Any number of processes may read a directory without a lock, through [Read] or [View]. One coordinator at a time
// changes its rows, through the [Writer] that [Lock] returns. A shard is never changed in place: it is added by a
// rename, and replaced under a [journal]. A crash at any moment therefore loses no committed row.
//
// # Terms
//
//   - A shard is one Parquet file of rows. To commit a shard is to add it to points/.
//   - A design is the numbered list of points that a sweep, or a round of its refinement, expands to. The current
//     design is that of the sweep in the manifest. A directory also keeps the rows of earlier designs.
//   - A row number counts rows through all the shards of one [Dataset]. It is not stored, and may differ the next time
//     that the directory is opened.
//   - The [Coverage] of a design says which of its points have a row.
//   - A duplicate row has the same point ID as an earlier row. Messages to users call it "doubled".
//   - Near duplicates are different points whose values differ only by floating-point noise.
//   - A damaged shard does not match the checksum or row count in its name, or cannot be parsed.
//   - A foreign shard is intact, but has other columns or was computed by another version of the model. It is treated
//     like a damaged one.
//   - A stray file is anything in points/ that does not have the name of a shard. It is left alone.
package dataset
