// Package queue carries designs, jobs, outcomes and heartbeats between coordinators and workers over NATS.
// Read message.go first, for the messages. Then read sweep.go, which is the coordinator's end of the queue, and
// consumer.go, which is the worker's.
//
// # Terms
//
//   - The broker is the NATS server, or cluster of servers, with JetStream.
//   - A sweep ID is 16 hexadecimal digits that name one coordinator's sweep on the broker. It keeps apart the
//     messages of sweeps that share a broker and its workers.
//   - A [Job] asks for the rows of some points of a [Design]. Its name is SWEEP.KEY: the sweep ID and a [JobKey].
//   - An [Outcome] is a worker's reply to a job. It names a shard that the worker has put in staging, so the
//     rows themselves do not pass through this package. Its subject and stream are named "results".
//   - A [Heartbeat] lists the jobs that a worker holds. Each one renews the worker's lease on those jobs. The
//     lease expires if the worker sends no heartbeat for the time given by [Settings.Lease].
//   - A worker releases the points of a job that it will not finish, and the coordinator reclaims them for new
//     jobs. To requeue a job is different: a worker puts it back on the broker, unchanged and not started.
//   - A roll call asks every process to send a heartbeat at once.
//   - The [Fleet] is the set of workers and other coordinators whose heartbeats a coordinator has received.
//
// # Subjects
//
// Three JetStream streams store messages, and all sweeps share them:
//
//	dielsweep.designs.SWEEP.DESIGN.N   piece N of a design
//	dielsweep.jobs.SWEEP.KEY           a job; all workers pull from one consumer
//	dielsweep.results.SWEEP.KEY        an outcome; each sweep has a consumer of its own
//
// Three plain NATS subjects carry messages that are not stored, and that may be lost without harm:
//
//	dielsweep.presence   heartbeats
//	dielsweep.rollcall   roll calls
//	dielsweep.recall     cancellations of jobs
//
// # Delivery
//
// A worker acknowledges a job as soon as it accepts it, and lists it in its heartbeats from then on. The broker
// therefore does not track running jobs, and its load does not grow with the number of threads. A job that is
// not in the job stream, in a worker's heartbeats or in the outcome stream has been lost.
//
// A message may be delivered more than once, and the broker may lose any message, stream or consumer. This
// package hides neither. The coordinator ignores rows that it already has, restores the broker's state with
// [Sweep.Prepare], and finds lost jobs by comparing its own list with [Sweep.Outstanding] and [Fleet.Snapshot].
package queue
