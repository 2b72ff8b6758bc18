// Package shard defines the checksum and the metadata of a shard, on which workers and the coordinator must agree. A
// shard is one Parquet file of rows, as a worker writes it and a result directory keeps it. Read metadata.go first.
package shard
