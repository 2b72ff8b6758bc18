//go:build !unix

package cli

// abortOnCrash can do nothing on Windows, where Go ends a panic with the code 2 in every mode.
func abortOnCrash() {}
