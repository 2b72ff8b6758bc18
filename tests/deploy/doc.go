// Package deploy tests the ways to install and deploy dielsweep: the release archive, the image, the
// Kubernetes manifests and the Slurm script. Their commands run as local processes, on loopback.
package deploy
