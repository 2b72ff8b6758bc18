//go:build linux

package main

import "fmt"

// fleet offers one coordinator and one broker more and more from 200 workers, whose solver only
// sleeps, until what gets through stops growing. Each point is made a job of its own.
func (b *bench) fleet() {
	const workers = 200
	header("200 workers offer", "staging", "jobs/s", "MB/s", "coordinator, for a job", "broker", "a worker", "coordinator's memory")
	var mostJobs, mostBytes float64
	for _, load := range []struct {
		sleep       float64
		width, jobs int
		staging     string
	}{
		{1, 1, 4000, "nats"}, {0.2, 1, 8000, "nats"}, {0.02, 1, 8000, "nats"},
		{10, 500_000, 800, "nats"}, {1, 500_000, 800, "nats"}, {1, 500_000, 800, b.path("staging")},
	} {
		c := b.cluster(workers, "--staging", load.staging)
		run := b.sweep(fmt.Sprintf("model: probe\nfixed: {sleep: %v, width: %d, claim: 1e7}\ngrid: {x: {from: 1, to: %d, step: 1}}", load.sleep, load.width, load.jobs),
			"--nats", c.url, "--staging", load.staging)
		broker, all := c.stop()
		_, size := b.written(load.jobs)
		jobs, offer := float64(load.jobs), fmt.Sprintf("%.0f small jobs/s", workers/load.sleep)
		if load.width > 1 {
			offer = fmt.Sprintf("%s/s in 4 MB shards", megabytes(workers/load.sleep*8*float64(load.width)))
		}
		where := map[bool]string{true: "NATS", false: "directory"}[load.staging == "nats"]
		row(offer, where, fmt.Sprintf("%.0f", jobs/run.wall), fmt.Sprintf("%.0f", size/1e6/run.wall),
			seconds(run.cpu/jobs), seconds(broker.cpu/jobs), seconds(all.cpu/jobs), megabytes(run.memory))
		if load.staging == "nats" {
			mostJobs, mostBytes = max(mostJobs, jobs/run.wall), max(mostBytes, size/run.wall)
		}
	}
	fmt.Printf("\nAt one job a second for each core, the job rate feeds %.0f cores.\n", mostJobs)
	if b.bytesPerCPU > 0 {
		fmt.Printf("A core of exact solves with profiles makes %.1f MB/s, so the byte rate through NATS feeds %.0f of those.\n", b.bytesPerCPU/1e6, mostBytes/b.bytesPerCPU)
	}
}
