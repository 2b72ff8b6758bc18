// Package shard describes a shard: one Parquet file of rows, as a worker writes it and a result
// directory keeps it. It has what both sides must agree on. Read metadata.go first.
package shard
