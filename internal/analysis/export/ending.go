package export

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// Formats lists the kinds of file that can be written.
var Formats = []string{"csv", "parquet", "arrow", "tsv", "xlsx"}

// Encoding is a kind of file.
type Encoding struct {
	Format string // one of Formats
	Gzip   bool
}

// IsText reports whether a terminal can show the file.
func (e Encoding) IsText() bool { return !e.Gzip && (e.Format == "csv" || e.Format == "tsv") }

var (
	formatByEnding = map[string]string{
		"csv": "csv", "tsv": "tsv", "tab": "tsv", "xlsx": "xlsx",
		"parquet": "parquet", "parq": "parquet", "pq": "parquet", "arrow": "arrow", "feather": "arrow", "ipc": "arrow",
	}
	// plainEndings promise no format.
	plainEndings = strings.Fields("txt text dat data out tmp part new bak")
	// foreignEndings promise a format that no --format gives.
	foreignEndings = strings.Fields(`
		7z br bz2 lz4 rar tar tgz xz z zip zst
		arrows avro cdf db dbf dta duckdb fst h5 hdf hdf5 jld2 mat nc nc4 npy npz orc pickle pkl qs rda rdata rds sav sqlite zarr
		numbers ods xls xlsb xlsm htm html json jsonl md ndjson pdf png svg tex toml xml yaml yml
		cnv ipynb jl m py r sh`)
)

// EncodingOf returns what a file's ending says that it holds. A format may be asked for, and
// decides where the ending does not.
func EncodingOf(file, asked string) (Encoding, error) {
	name, zipped := strings.CutSuffix(strings.ToLower(filepath.Base(file)), ".gz")
	ending := strings.TrimPrefix(filepath.Ext(name), ".")
	format, known := formatByEnding[ending]
	isNumber := strings.Trim(ending, "0123456789") == "" // as in rate=0.5, or there is none
	switch {
	case known && asked != "" && asked != format:
		return Encoding{}, input.Errorf("--format %s and the ending of %s disagree; leave --format out, or end the name in .%[1]s", asked, file)
	case known:
		return Encoding{format, zipped}, nil
	case slices.Contains(foreignEndings, ending), asked == "" && !isNumber && !slices.Contains(plainEndings, ending):
		return Encoding{}, input.Errorf("cannot write %s: export has no format %s; end the name in .%s, with .gz after it to compress",
			file, input.Quote("."+ending), strings.Join(Formats, ", ."))
	}
	return Encoding{cmp.Or(asked, "csv"), zipped}, nil
}
