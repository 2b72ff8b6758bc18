package export

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// Encoding is the format of an exported file, and whether it is compressed.
type Encoding struct {
	Format string // one of [Formats], or empty for the default
	Gzip   bool
}

// format returns the entry of [fileFormats] that e names, or the default.
func (e Encoding) format() fileFormat { return fileFormats[max(0, slices.Index(Formats, e.Format))] }

// IsText reports whether a terminal can show the file.
func (e Encoding) IsText() bool { return !e.Gzip && e.format().isText }

var (
	// neutralEndings are endings that do not suggest any format, so any format may be written under them.
	neutralEndings = strings.Fields("txt text dat data out tmp part new bak")
	// unsupportedEndings belong to formats that cannot be exported. They are refused even with --format, because the
	// file's name would mislead whoever opens it.
	unsupportedEndings = strings.Fields(`
		7z br bz2 lz4 rar tar tgz xz z zip zst
		arrows avro db dbf dta duckdb fst h5 hdf hdf5 jld2 mat nc4 npy npz
		orc pickle pkl qs rda rdata rds sav sqlite zarr
		numbers ods xls xlsb xlsm htm html json jsonl md ndjson pdf png svg tex toml xml yaml yml
		cnv ipynb jl m py r sh`)
)

// EncodingOf chooses the encoding for a file name and the value of --format, which is empty if the flag was not given.
// A known ending decides the format, and the flag must agree with it. Otherwise the flag decides. Without the flag, an
// unknown ending is refused as a likely typing mistake, unless it is neutral or a number.
func EncodingOf(file, asked string) (Encoding, error) {
	name, zipped := strings.CutSuffix(strings.ToLower(filepath.Base(file)), ".gz")
	ending := strings.TrimPrefix(filepath.Ext(name), ".")
	i := slices.IndexFunc(fileFormats, func(f fileFormat) bool { return slices.Contains(f.endings, ending) })
	known := i >= 0
	// A name such as "rate=0.5" has no real ending. This test is also true of a name without a dot.
	isNeutral := strings.Trim(ending, "0123456789") == "" || slices.Contains(neutralEndings, ending)
	switch {
	case known && asked != "" && asked != Formats[i]:
		return Encoding{}, input.Errorf("--format %s and the ending of %s disagree; "+
			"leave --format out, or end the name in .%[1]s", asked, file)
	case known:
		return Encoding{Formats[i], zipped}, nil
	case slices.Contains(unsupportedEndings, ending), asked == "" && !isNeutral:
		return Encoding{}, input.Errorf("cannot write %s: export has no format %s; "+
			"end the name in .%s, with .gz after it to compress",
			file, input.Quote("."+ending), strings.Join(Formats, ", ."))
	}
	return Encoding{cmp.Or(asked, Formats[0]), zipped}, nil
}
