// Package parquet writes tables as Parquet files and reads them back. It also converts them to Arrow records. Read
// encode.go first, then decode.go.
//
// An [Encoder] builds a file in memory, a [Splicer] joins files into a larger one, and a [Reader] reads what either
// wrote. Any Parquet program can read these files, but a Reader handles only the part of the format that is written
// here: version 1 data pages, plain encoding, Snappy compression, and no nesting other than lists.
//
// # Terms of the Parquet format
//
//   - A row group is a run of rows. It is the smallest unit that is read.
//   - A column chunk is one column of one row group.
//   - A page is a part of a column chunk that is compressed by itself.
//   - The footer, at the end of the file, gives the schema, the position of every column chunk, and key-value metadata.
//   - Each value or null in a page has a definition level, which tells whether it is null. In a list column it also has
//     a repetition level, which is 0 at the start of a row and 1 within it.
package parquet
