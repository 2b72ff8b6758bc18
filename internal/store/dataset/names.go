package dataset

import (
	"path/filepath"
	"slices"
	"strings"
)

// These are the names of files and folders within a result directory.
const (
	PointsDir      = "points"
	ManifestFile   = "sweep.json"
	BoundariesFile = "boundaries.parquet"
	DamagedDir     = "damaged"
	ReportFile     = "report.html"
	FiguresDir     = "figures"
	workDir        = ".work"
	lockFile       = ".lock"
	leaseFile      = ".lease"
)

// These are the names that dielsweep's commands may write in a result directory. The files are glob patterns.
var (
	reservedFiles   = []string{"*.json", BoundariesFile, ReportFile, lockFile, leaseFile}
	reservedFolders = []string{PointsDir, DamagedDir, FiguresDir, workDir}
)

// IsReserved reports whether path is one that dielsweep writes in some result directory, or lies directly in such a
// folder. The others are more file names to treat as reserved. Letter case is ignored, as it is on macOS and Windows.
func IsReserved(path string, others ...string) bool {
	matches := func(patterns []string, path string) bool {
		return Exists(filepath.Dir(path)) && slices.ContainsFunc(patterns, func(pattern string) bool {
			match, _ := filepath.Match(pattern, strings.ToLower(filepath.Base(path))) // The patterns are valid.
			return match
		})
	}
	return matches(slices.Concat(reservedFiles, others), path) || matches(reservedFolders, filepath.Dir(path))
}
