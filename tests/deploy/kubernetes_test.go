//go:build unix

package deploy

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

func (c *cluster) startNATS(t *testing.T) *pod {
	nats := c.start(t, "nats")
	nats.awaitProbes(t, nats.container.StartupProbe, nats.container.LivenessProbe, nats.container.ReadinessProbe)
	return nats
}

func TestManifestsRunASweep(t *testing.T) {
	t.Parallel()
	need(t, "nats-server")
	c := newCluster(t)

	// All pods start at once, so NATS may well be last.
	early, worker := c.start(t, "coordinator"), c.start(t, "worker")
	worker.awaitProbes(t, worker.container.LivenessProbe)
	if worker.passes(t, worker.container.ReadinessProbe) {
		t.Error("the worker is ready without NATS")
	}
	if code := early.exitCode(t); !retries(t, c.job, code) {
		t.Fatalf("without NATS the coordinator ends with code %d, which the Job does not retry", code)
	}
	nats := c.startNATS(t)
	worker.awaitProbes(t, worker.container.ReadinessProbe)

	coordinator := c.start(t, "coordinator")
	coordinator.expectExit(t, 0)
	checkResults(t, theImage(t).program("coordinator"), filepath.Join(checkout, "deploy/k8s/sweep.yaml"), filepath.Join(c.claims[c.claim.Name], "sweep"))

	metrics, _ := worker.get(t, &core.HTTPGetAction{Path: "/metrics", Port: intstr.Parse(c.workers.Spec.Template.Annotations["prometheus.io/port"])})
	for _, want := range []string{`dielsweep_points_total{status="ok"}`, fmt.Sprintf("\ndielsweep_threads %d\n", worker.container.Resources.Limits.Cpu().Value())} {
		if !strings.Contains(metrics, want) {
			t.Errorf("the worker's metrics lack %q", want)
		}
	}
	check(t, worker.cmd.Process.Signal(syscall.SIGTERM))
	worker.expectExit(t, 0)

	for _, secret := range c.secrets {
		for key, token := range secret {
			for _, p := range []*pod{nats, worker, coordinator} {
				if len(token) < 32 || strings.Contains(p.log(t), token) {
					t.Errorf("the token is short, or is in the log of %s", p.container.Name)
				}
			}
			secret[key] = "another"
		}
	}
	stranger := c.start(t, "worker")
	if stranger.exitCode(t) == 0 || !strings.Contains(stranger.log(t), "cannot log in") {
		t.Error("a worker without the token is not turned away")
	}
}

func TestJobDoesNotRetryInVain(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.startNATS(t)
	c.start(t, "worker")
	for want, sweep := range map[int]string{2: badSweep, 3: failingSweep} {
		for _, files := range c.configMaps {
			if _, ok := files["sweep.yaml"]; ok {
				files["sweep.yaml"] = sweep
			}
		}
		c.start(t, "coordinator").expectExit(t, want)
		if retries(t, c.job, want) {
			t.Errorf("the Job retries after exit code %d", want)
		}
	}
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGABRT} {
		if !retries(t, c.job, 128+int(signal)) {
			t.Errorf("the Job does not resume a coordinator that was %v", signal)
		}
	}
}

// Without the flag, kubectl copies each object into an annotation, and those hold 256 KiB.
func TestSweepIsAppliedOnTheServer(t *testing.T) {
	t.Parallel()
	commands := regexp.MustCompile(`kubectl apply .*-k .*`).FindAllString(read(t, checkout, "deploy/README.md"), -1)
	if len(commands) == 0 || slices.ContainsFunc(commands, func(c string) bool { return !strings.Contains(c, "--server-side") }) {
		t.Errorf("deploy/README.md applies the sweep with %q", commands)
	}
}
