//go:build linux

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"
)

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) program(name string) string { return filepath.Join(b.programs, name) }

type process struct {
	cmd            *exec.Cmd
	stdout, stderr bytes.Buffer
	start          time.Time
}

// usage is what a process took.
type usage struct {
	wall, cpu float64 // seconds
	memory    float64 // peak resident bytes
}

func start(program string, args ...string) *process {
	p := &process{cmd: exec.Command(program, args...), start: time.Now()}
	p.cmd.Stdout, p.cmd.Stderr = &p.stdout, &p.stderr
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	check(p.cmd.Start())
	return p
}

// wait waits for the process and returns what it used. It panics unless the exit code is 0 or the one given.
func (p *process) wait(codes ...int) usage {
	if err := p.cmd.Wait(); err != nil && (codes == nil || p.cmd.ProcessState.ExitCode() != codes[0]) {
		log.Panicf("%v: %v\n%s", p.cmd.Args, err, p.stderr.String())
	}
	state := p.cmd.ProcessState
	return usage{
		wall: time.Since(p.start).Seconds(), cpu: (state.UserTime() + state.SystemTime()).Seconds(),
		memory: 1024 * float64(state.SysUsage().(*syscall.Rusage).Maxrss),
	}
}

// stop ends a NATS server, which exits with 1 on SIGTERM.
func (p *process) stop() usage {
	check(p.cmd.Process.Signal(syscall.SIGTERM))
	return p.wait(1)
}

func (b *bench) run(program string, args ...string) []byte {
	p := start(program, args...)
	p.wait()
	return p.stdout.Bytes()
}

// peerRun is what each driver in bench/peers prints.
type peerRun struct {
	Seconds  float64 `json:"seconds"`
	Count    float64 `json:"count"`
	Prey     float64 `json:"prey_fitness"`
	Predator float64 `json:"predator_fitness"`
	Gap      float64 `json:"gap"`
}

// each returns the seconds for one point or step.
func (r peerRun) each() float64 { return r.Seconds / r.Count }

func (b *bench) peer(program string, args ...string) (r peerRun) {
	check(json.Unmarshal(b.run(program, args...), &r))
	return r
}

// python is the system's interpreter, because the peers' libraries are installed as Debian packages.
const python = "/usr/bin/python3"

// prepare returns the command that runs a sweep into a new directory, "out".
func (b *bench) prepare(text string) []string {
	check(os.RemoveAll(b.path("out")))
	check(os.WriteFile(b.path("sweep.yaml"), []byte(text), 0o666))
	syscall.Sync() // so that this run does not wait for the last one's files to be written
	return b.command()
}

func (b *bench) command() []string {
	return []string{b.program("coordinator"), "run", b.path("sweep.yaml"), "--out", b.path("out")}
}

func measure(command ...string) usage { return start(command[0], command[1:]...).wait() }

func (b *bench) start(text string, args ...string) *process {
	command := append(b.prepare(text), args...)
	return start(command[0], command[1:]...)
}

func (b *bench) sweep(text string, args ...string) usage { return b.start(text, args...).wait() }

func (b *bench) onCores(list, text string) usage {
	return measure(append([]string{"taskset", "--cpu-list", list}, b.prepare(text)...)...)
}

// status is what `coordinator status` says of "out".
type status struct {
	Shards   int
	Bytes    float64
	Finished bool
	ByStatus map[string]int `json:"by_status"`
}

func (b *bench) status() (s status) {
	check(json.Unmarshal(b.run(b.program("coordinator"), "status", b.path("out"), "--json"), &s))
	return s
}

// written checks that every point of "out" is there and ok, and returns its shards and bytes.
func (b *bench) written(points int) (shards int, size float64) {
	status := b.status()
	if !status.Finished || status.ByStatus["ok"] != points {
		log.Panicf("the sweep of %d points ended as %+v", points, status)
	}
	return status.Shards, status.Bytes
}

// cluster is a NATS server on loopback, with workers.
type cluster struct {
	url     string
	broker  *process
	workers []*process
}

func (b *bench) cluster(workers, threads int, args ...string) *cluster {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	port := strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	check(listener.Close())
	check(os.RemoveAll(b.path("nats")))
	c := &cluster{url: "nats://127.0.0.1:" + port, broker: start(b.path("nats-server"), "-js", "-a", "127.0.0.1", "-p", port, "-sd", b.path("nats"))}
	for range workers {
		c.workers = append(c.workers, start(b.program("worker"), append([]string{"--nats", c.url, "--threads", strconv.Itoa(threads)}, args...)...))
	}
	time.Sleep(time.Second + time.Duration(workers)*20*time.Millisecond) // for them to connect
	return c
}

// stop returns what the broker took, and the workers' total time and greatest memory.
func (c *cluster) stop() (broker, workers usage) {
	for _, w := range c.workers {
		check(w.cmd.Process.Signal(syscall.SIGTERM))
	}
	for _, w := range c.workers {
		u := w.wait()
		workers.cpu, workers.memory = workers.cpu+u.cpu, max(workers.memory, u.memory)
	}
	return c.broker.stop(), workers
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
