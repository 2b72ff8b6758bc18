// Package system tests the coordinator and the worker as real processes, against real NATS servers on loopback.
// The programs are those in internal/testkit, which add the stand-in model "probe" to the built-in models.
//
// Read fixture_test.go first. A fixture is a temporary directory with a sweep file, in which a test starts
// processes (process_test.go), brokers (broker_test.go) and faulty networks (proxy_test.go). Most tests cause a
// fault, and then compare the rows with those of an undisturbed run: a new run of the same sweep without faults.
//
// The machine may be arbitrarily slow, so a test waits for a signal, such as a line of output or a new shard, and
// never for a fixed time. Tests of how long something takes belong beside the two loops in internal/cluster, where
// they run on a simulated clock.
//
// With -race, the programs are built with the race detector too, and a race in any of them fails its test.
package system
