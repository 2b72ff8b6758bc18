//go:build unix

package deploy

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	core "k8s.io/api/core/v1"
)

// cluster runs the manifests' containers as local processes. It changes host names and ports to
// loopback addresses, and mount paths to temporary directories, and nothing else.
type cluster struct {
	*manifests
	claims  map[string]string // directories, by name
	service string            // the address that stands for the Service
}

func newCluster(t *testing.T) *cluster {
	m := load(t)
	return &cluster{m, map[string]string{m.claim.Name: t.TempDir()}, freeAddress(t)}
}

func freeAddress(t *testing.T) string {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))(t)
	check(t, listener.Close())
	return listener.Addr().String()
}

// pod is a running container.
type pod struct {
	*process
	container core.Container
	addresses map[int32]string // by container port
}

var anyAddress = regexp.MustCompile(`[\w.\]-]*:\d+`)

func (c *cluster) start(t *testing.T, name string) *pod {
	t.Helper()
	spec := c.pods()[name].Spec
	p := &pod{container: spec.Containers[0], addresses: map[int32]string{}}
	served := c.manifests.service.Spec.Ports[0]
	changes := []string{fmt.Sprintf("%s:%d", c.manifests.service.Name, served.Port), c.service}
	for _, port := range p.container.Ports {
		p.addresses[port.ContainerPort] = freeAddress(t)
		if name == "nats" && port.ContainerPort == containerPort(t, p.container, served.TargetPort) {
			p.addresses[port.ContainerPort] = c.service
		}
		changes = append(changes, fmt.Sprintf("0.0.0.0:%d", port.ContainerPort), p.addresses[port.ContainerPort])
	}
	dirs := map[string]string{} // by volume
	for _, mount := range p.container.VolumeMounts {
		dirs[mount.Name] = t.TempDir()
		for _, v := range spec.Volumes {
			if v.Name == mount.Name && v.PersistentVolumeClaim != nil {
				dirs[v.Name] = c.claims[v.PersistentVolumeClaim.ClaimName]
			}
		}
	}
	local := func(text string) string { return localize(t, text, changes, p.container.VolumeMounts, dirs) }

	for _, v := range spec.Volumes {
		if v.Secret != nil {
			for key, text := range c.secrets[v.Secret.SecretName] {
				write(t, dirs[v.Name], key, text)
			}
		}
		if v.ConfigMap != nil {
			for key, text := range c.configMaps[v.ConfigMap.Name] {
				// Left to its default, NATS would listen on every interface.
				if text = local(text); name == "nats" && !strings.Contains(text, "listen: "+c.service) {
					t.Fatalf("%s does not listen on the Service's port", key)
				}
				write(t, dirs[v.Name], key, text)
			}
		}
	}

	// The root file system is read-only: there is no temporary directory, and nothing may appear here.
	root := t.TempDir()
	t.Cleanup(func() {
		if files := must(os.ReadDir(root))(t); len(files) > 0 {
			t.Errorf("%s wrote %v outside its volumes", name, files)
		}
	})
	env := []string{"HOME=" + root, "TMPDIR=" + filepath.Join(root, "tmp")}
	for _, v := range p.container.Env {
		env = append(env, v.Name+"="+c.value(t, p.container, v, local))
	}
	command := []string{c.program(t, p.container)}
	for _, arg := range append(p.container.Command[1:], p.container.Args...) {
		command = append(command, local(arg))
	}
	p.process = start(t, root, env, command...)
	return p
}

// anyPath matches an absolute path that is a whole argument or value, or is quoted in a file.
var anyPath = regexp.MustCompile(`(^|")/[^"\s]*`)

// localize refuses any address or path that the pod does not declare.
func localize(t *testing.T, text string, addresses []string, mounts []core.VolumeMount, dirs map[string]string) string {
	text = strings.NewReplacer(addresses...).Replace(text)
	for _, address := range anyAddress.FindAllString(text, -1) {
		if !strings.HasPrefix(address, "127.0.0.1:") {
			t.Fatalf("%s is neither the Service nor a port of the container", address)
		}
	}
	return anyPath.ReplaceAllStringFunc(text, func(match string) string {
		quote, _, _ := strings.Cut(match, "/")
		for _, mount := range mounts {
			if rest, ok := strings.CutPrefix(match[len(quote):]+"/", mount.MountPath+"/"); ok {
				return quote + filepath.Join(dirs[mount.Name], rest)
			}
		}
		t.Fatalf("%s is on no volume", match)
		return ""
	})
}

func (c *cluster) program(t *testing.T, container core.Container) string {
	switch repository, _, _ := strings.Cut(container.Image, ":"); {
	case repository == "nats":
		return need(t, container.Command[0])
	case !strings.HasSuffix(repository, "/dielsweep"):
		t.Fatalf("the kustomization does not set the image %s", container.Image)
	}
	return filepath.Join(theImage(t).root, container.Command[0])
}

func (c *cluster) value(t *testing.T, container core.Container, v core.EnvVar, local func(string) string) string {
	switch from := v.ValueFrom; {
	case from == nil:
		return local(v.Value)
	case from.SecretKeyRef != nil && c.secrets[from.SecretKeyRef.Name][from.SecretKeyRef.Key] != "":
		return c.secrets[from.SecretKeyRef.Name][from.SecretKeyRef.Key]
	case from.ResourceFieldRef != nil && from.ResourceFieldRef.Resource == "limits.cpu":
		return fmt.Sprint(container.Resources.Limits.Cpu().Value())
	}
	t.Fatalf("nothing provides the variable %s", v.Name)
	return ""
}

// get returns the body of an answer, or false unless it is a success.
func (p *pod) get(t *testing.T, action *core.HTTPGetAction) (string, bool) {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}} // and no proxy
	response, err := client.Get("http://" + p.addresses[containerPort(t, p.container, action.Port)] + action.Path)
	if err != nil {
		return "", false
	}
	defer response.Body.Close() //nolint:errcheck // only read
	body, err := io.ReadAll(response.Body)
	return string(body), err == nil && response.StatusCode == http.StatusOK
}

func (p *pod) passes(t *testing.T, probe *core.Probe) bool {
	_, ok := p.get(t, probe.HTTPGet)
	return ok
}

func (p *pod) awaitProbes(t *testing.T, probes ...*core.Probe) {
	t.Helper()
	for _, probe := range probes {
		p.await(t, "an answer at "+probe.HTTPGet.Path, func() bool { return p.passes(t, probe) })
	}
}
