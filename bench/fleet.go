//go:build linux

package main

import "fmt"

// fleet offers one coordinator and one broker more and more from 200 workers, whose solver only
// sleeps, until what gets through stops growing. Each point is made a job of its own.
func (b *bench) fleet() {
	const workers = 200
	header("200 workers offer", "staging", "jobs/s", "MB/s", "coordinator, for a job", "broker", "a worker", "coordinator's memory")
	limits := make([][]string, 1)
	for _, load := range []struct {
		sleep       float64
		width, jobs int
		staging     string
	}{
		{2, 1, 2000, "nats"}, {0.2, 1, 6000, "nats"}, {0.02, 1, 6000, "nats"},
		{5, 125_000, 1000, "nats"}, {0.25, 125_000, 3000, "nats"}, {0.25, 125_000, 3000, b.path("staging")},
	} {
		c := b.cluster(workers, "--staging", load.staging)
		run := b.sweep(fmt.Sprintf("model: probe\nfixed: {sleep: %v, width: %d, claim: 1e7}\ngrid: {x: {from: 1, to: %d, step: 1}}", load.sleep, load.width, load.jobs),
			"--nats", c.url, "--staging", load.staging)
		broker, all := c.stop()
		_, size := b.written(load.jobs)
		jobs, offer := float64(load.jobs), fmt.Sprintf("%.0f small jobs/s", workers/load.sleep)
		if load.width > 1 {
			offer = fmt.Sprintf("%s/s in 1 MB shards", megabytes(workers/load.sleep*8*float64(load.width)))
		}
		where := map[bool]string{true: "NATS", false: "directory"}[load.staging == "nats"]
		row(offer, where, fmt.Sprintf("%.0f", jobs/run.wall), fmt.Sprintf("%.0f", size/1e6/run.wall),
			seconds(run.cpu/jobs), seconds(broker.cpu/jobs), seconds(all.cpu/jobs), megabytes(run.memory))
		if load.sleep > 1 {
			continue // far from saturation
		}
		// Here the workers take much of the machine. With a core of its own, the busier of the two sets the rate.
		busier := max(run.cpu, broker.cpu)
		if load.width == 1 {
			limits[0] = []string{"jobs of a second", fmt.Sprintf("%.0f", jobs/run.wall), fmt.Sprintf("%.0f", jobs/busier)}
		} else if b.bytesPerCPU > 0 {
			limits = append(limits, []string{fmt.Sprintf("exact points with profiles (%.1f MB/s a core), %s staging", b.bytesPerCPU/1e6, where),
				fmt.Sprintf("%.0f", size/run.wall/b.bytesPerCPU), fmt.Sprintf("%.0f", size/busier/b.bytesPerCPU)})
		}
	}
	header("cores that one coordinator can feed", "at the rate measured", "with a core each for it and the broker")
	for _, cells := range limits {
		row(cells...)
	}
}
