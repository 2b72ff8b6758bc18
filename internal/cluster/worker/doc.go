// Package worker takes jobs from the queue, solves their points, and puts the rows in staging for the coordinator
// to commit. A worker has no lasting state, so it can be stopped or killed at any time. Read worker.go first, and
// then follow a job through the files in the order below. Package queue defines the messages, and terms such as
// job, outcome, heartbeat and roll call.
//
// # Terms
//
//   - A thread is one of the worker's slots for solving. It is a [thread] value that goroutines take turns to use,
//     and not a thread of the operating system.
//   - A block is a run of consecutive points of a job, which one thread solves.
//   - A batch is the rows that a thread has finished and not yet added to its job's shard.
//   - A shard is one Parquet file of rows. Staging is the store in which it waits for the coordinator.
//   - A job is stopped when it may start no more points. Its finished rows are still sent. A job is cancelled when
//     the coordinator no longer needs it, and then nothing more is sent.
//
// # The path of a job
//
//  1. The fetch goroutine, which is the one that calls [Run], takes a job off the queue (fetch.go) and finds its
//     design (designs.go).
//  2. It accepts the job, and assigns its blocks to threads as they become free (job.go).
//  3. Each block is solved in a goroutine of its own (thread.go, points.go), or in a child process if a point is
//     suspected of crashing workers (isolate.go). The rows of all the blocks go into one shard (shard.go).
//  4. One more goroutine for each job stages the shard and sends the outcome (outcome.go).
//
// Meanwhile, the worker's heartbeats list the jobs that it holds (heartbeat.go). So one request for a job, one
// heartbeat and one shard serve all the threads of a process, and the load on the broker does not grow with the
// number of threads.
package worker
