//go:build unix

package deploy

import (
	"fmt"
	"slices"
	"strconv"
	"testing"

	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/intstr"
)

func TestSelectors(t *testing.T) {
	t.Parallel()
	m := load(t)
	for name, c := range map[string]struct {
		selector *meta.LabelSelector
		want     []string
	}{
		"StatefulSet":      {m.nats.Spec.Selector, []string{"nats"}},
		"Service":          {&meta.LabelSelector{MatchLabels: m.service.Spec.Selector}, []string{"nats"}},
		"Deployment":       {m.workers.Spec.Selector, []string{"worker"}},
		"policy":           {&m.policy.Spec.PodSelector, []string{"nats"}},
		"policy's clients": {m.policy.Spec.Ingress[0].From[0].PodSelector, []string{"coordinator", "nats", "worker"}},
	} {
		var got []string
		for pod, template := range m.pods() {
			if must(meta.LabelSelectorAsSelector(c.selector))(t).Matches(labels.Set(template.Labels)) {
				got = append(got, pod)
			}
		}
		if slices.Sort(got); !slices.Equal(got, c.want) {
			t.Errorf("the %s selects %v, want %v", name, got, c.want)
		}
	}
	if m.nats.Spec.ServiceName != m.service.Name {
		t.Errorf("the StatefulSet names the service %s", m.nats.Spec.ServiceName)
	}
	if to := m.autoscaler.Spec.ScaleTargetRef; to.Name != m.workers.Name || to.Kind != m.workers.Kind || to.APIVersion != m.workers.APIVersion {
		t.Errorf("the autoscaler scales %v", to)
	}
	if m.workers.Spec.Replicas != nil {
		t.Error("each apply would undo the autoscaler's number of workers")
	}
}

// containerPort resolves a port's name or number.
func containerPort(t *testing.T, c core.Container, port intstr.IntOrString) int32 {
	t.Helper()
	for _, p := range c.Ports {
		if port.String() == p.Name || port.String() == strconv.Itoa(int(p.ContainerPort)) {
			return p.ContainerPort
		}
	}
	t.Fatalf("%s has no port %s", c.Name, port.String())
	return 0
}

func TestPorts(t *testing.T) {
	t.Parallel()
	m := load(t)
	nats, worker := m.nats.Spec.Template.Spec.Containers[0], m.workers.Spec.Template
	served := m.service.Spec.Ports[0]
	// A headless service does not translate ports.
	if target := containerPort(t, nats, served.TargetPort); target != served.Port {
		t.Errorf("the service has port %d, and the server %d", served.Port, target)
	}
	if allowed := m.policy.Spec.Ingress[0].Ports; len(allowed) != 1 || containerPort(t, nats, *allowed[0].Port) != served.Port {
		t.Errorf("the policy opens %v, want only port %d", allowed, served.Port)
	}
	containerPort(t, worker.Spec.Containers[0], intstr.Parse(worker.Annotations["prometheus.io/port"]))
}

func TestVolumes(t *testing.T) {
	t.Parallel()
	m := load(t)
	for name, pod := range m.pods() {
		var volumes, mounts []string
		for _, v := range pod.Spec.Volumes {
			volumes = append(volumes, v.Name)
			exists := v.ConfigMap != nil && m.configMaps[v.ConfigMap.Name] != nil || v.Secret != nil && m.secrets[v.Secret.SecretName] != nil ||
				v.PersistentVolumeClaim != nil && v.PersistentVolumeClaim.ClaimName == m.claim.Name
			if !exists {
				t.Errorf("%s: nothing provides the volume %s", name, v.Name)
			}
		}
		if name == "nats" {
			volumes = append(volumes, m.nats.Spec.VolumeClaimTemplates[0].Name)
		}
		for _, mount := range pod.Spec.Containers[0].VolumeMounts {
			mounts = append(mounts, mount.Name)
		}
		if !slices.Equal(slices.Sorted(slices.Values(volumes)), slices.Sorted(slices.Values(mounts))) {
			t.Errorf("%s has the volumes %v and mounts %v", name, volumes, mounts)
		}
	}
}

func is[T comparable](p *T, want T) bool { return p != nil && *p == want }

func TestPodsAreRestricted(t *testing.T) {
	t.Parallel()
	for name, pod := range load(t).pods() {
		if len(pod.Spec.Containers) != 1 || len(pod.Spec.InitContainers) != 0 {
			t.Fatalf("%s: restricted-pod.yaml and these tests cover one container", name)
		}
		c := pod.Spec.Containers[0]
		outer, inner := pod.Spec.SecurityContext, c.SecurityContext
		for rule, holds := range map[string]bool{
			"run as the image's user":   is(outer.RunAsNonRoot, true) && fmt.Sprintf("%d:%d", *outer.RunAsUser, *outer.RunAsGroup) == theImage(t).user,
			"own its volumes":           name == "shell" || is(outer.FSGroup, *outer.RunAsGroup),
			"have a seccomp profile":    outer.SeccompProfile.Type == core.SeccompProfileTypeRuntimeDefault,
			"have a read-only root":     is(inner.ReadOnlyRootFilesystem, true),
			"gain no privileges":        is(inner.AllowPrivilegeEscalation, false) && slices.Equal(inner.Capabilities.Drop, []core.Capability{"ALL"}),
			"get no service account":    is(pod.Spec.AutomountServiceAccountToken, false),
			"get no service variables":  is(pod.Spec.EnableServiceLinks, false),
			"request CPU, limit memory": !c.Resources.Requests.Cpu().IsZero() && !c.Resources.Limits.Memory().IsZero(),
		} {
			if !holds {
				t.Errorf("%s must %s", name, rule)
			}
		}
	}
}

// retries reports whether the Job would start another pod after an exit code.
func retries(t *testing.T, job *batch.Job, code int) bool {
	t.Helper()
	pod := job.Spec.Template.Spec
	if pod.RestartPolicy != core.RestartPolicyNever {
		t.Fatal("a pod failure policy needs restartPolicy: Never")
	}
	for _, rule := range job.Spec.PodFailurePolicy.Rules {
		on := rule.OnExitCodes
		if on != nil && is(on.ContainerName, pod.Containers[0].Name) && slices.Contains(on.Values, int32(code)) == (on.Operator == batch.PodFailurePolicyOnExitCodesOpIn) {
			return rule.Action != batch.PodFailurePolicyActionFailJob
		}
	}
	return code != 0 && *job.Spec.BackoffLimit > 0
}
