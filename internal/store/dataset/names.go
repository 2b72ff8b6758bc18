package dataset

import (
	"path/filepath"
	"slices"
	"strings"
)

// Names within a result directory.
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

// What the commands keep in a result directory: files, as patterns, and folders.
var (
	reservedFiles   = []string{"*.json", BoundariesFile, ReportFile, lockFile, leaseFile}
	reservedFolders = []string{PointsDir, DamagedDir, FiguresDir, workDir}
)

// IsReserved reports whether some result directory keeps a path for itself, or for one of the other
// files named. Letter case is ignored, as macOS and Windows do.
func IsReserved(path string, others ...string) bool {
	matches := func(patterns []string, path string) bool {
		return Exists(filepath.Dir(path)) && slices.ContainsFunc(patterns, func(pattern string) bool {
			match, _ := filepath.Match(pattern, strings.ToLower(filepath.Base(path))) // the patterns are well formed
			return match
		})
	}
	return matches(slices.Concat(reservedFiles, others), path) || matches(reservedFolders, filepath.Dir(path))
}
