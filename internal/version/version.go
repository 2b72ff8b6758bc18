// Package version names the running build, for --version and for the manifest of a result directory.
// It has one file.
package version

import "runtime/debug"

// release is set by the linker in release archives.
var release string

// String returns the release's name, or else what the Go tool recorded of the checkout.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
