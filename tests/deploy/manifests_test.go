//go:build unix

package deploy

import (
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer/json"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

// manifests is everything that deploy/README.md has a user create.
type manifests struct {
	nats       *apps.StatefulSet
	service    *core.Service
	policy     *networking.NetworkPolicy
	workers    *apps.Deployment
	autoscaler *autoscaling.HorizontalPodAutoscaler
	job        *batch.Job
	claim      *core.PersistentVolumeClaim
	shell      *core.Pod
	// The data of ConfigMaps and Secrets, by name and key.
	configMaps, secrets map[string]map[string]string
}

var kustomize = sync.OnceValues(func() ([]byte, error) {
	resources, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), filepath.Join(checkout, "deploy/k8s"))
	if err != nil {
		return nil, err
	}
	return resources.AsYaml()
})

// decode refuses unknown and repeated fields, as the API server does.
func decode(document string) (runtime.Object, error) {
	scheme := runtime.NewScheme()
	groups := runtime.NewSchemeBuilder(core.AddToScheme, apps.AddToScheme, batch.AddToScheme, autoscaling.AddToScheme, networking.AddToScheme)
	if err := groups.AddToScheme(scheme); err != nil {
		return nil, err
	}
	strict := json.NewSerializerWithOptions(json.DefaultMetaFactory, scheme, scheme, json.SerializerOptions{Yaml: true, Strict: true})
	object, _, err := strict.Decode([]byte(document), nil, nil)
	return object, err
}

var createSecret = regexp.MustCompile(`kubectl create secret generic (\S+) \\\n\s*--from-file=(\w+)=<\((.*)\)\n`)

func load(t *testing.T) *manifests {
	t.Helper()
	m := &manifests{configMaps: map[string]map[string]string{}}
	documents := append(strings.Split(string(must(kustomize())(t)), "\n---\n"),
		read(t, checkout, "deploy/k8s/results-volume.yaml"), read(t, checkout, "deploy/k8s/results-shell.yaml"))
	for _, document := range documents {
		switch o := must(decode(document))(t).(type) {
		case *apps.StatefulSet:
			m.nats = o
		case *core.Service:
			m.service = o
		case *networking.NetworkPolicy:
			m.policy = o
		case *apps.Deployment:
			m.workers = o
		case *autoscaling.HorizontalPodAutoscaler:
			m.autoscaler = o
		case *batch.Job:
			m.job = o
		case *core.PersistentVolumeClaim:
			m.claim = o
		case *core.Pod:
			m.shell = o
		case *core.ConfigMap:
			m.configMaps[o.Name] = o.Data
		default: // a Secret above all: none may be committed
			t.Fatalf("the manifests hold a %T", o)
		}
	}
	command := createSecret.FindStringSubmatch(read(t, checkout, "deploy/README.md"))
	if command == nil {
		t.Fatal("deploy/README.md does not create the secret")
	}
	m.secrets = map[string]map[string]string{command[1]: {command[2]: must(output(".", nil, "sh", "-c", command[3]))(t)}}
	return m
}

func (m *manifests) pods() map[string]core.PodTemplateSpec {
	return map[string]core.PodTemplateSpec{
		"nats": m.nats.Spec.Template, "worker": m.workers.Spec.Template, "coordinator": m.job.Spec.Template,
		"shell": {ObjectMeta: m.shell.ObjectMeta, Spec: m.shell.Spec},
	}
}

func TestDecodingIsStrict(t *testing.T) {
	t.Parallel()
	claim := read(t, checkout, "deploy/k8s/results-volume.yaml")
	if _, err := decode(strings.Replace(claim, "accessModes", "accessmodes", 1)); !runtime.IsStrictDecodingError(err) {
		t.Errorf("a misspelt field gives %v", err)
	}
}
