// Package deploy tests the ways to install and deploy dielsweep: the release archive, the image, the
// Kubernetes manifests and the Slurm script. Their commands run as local processes, on loopback.
// Read process_test.go first, for the helpers.
//
// Run it with -count=1: go test does not see changes to the programs, which the tests build.
package deploy
