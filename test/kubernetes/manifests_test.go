// Package kubernetes decodes deploy/kubernetes strictly, with Kubernetes' own types. It is a module of
// its own, so that those stay out of the program's.
package kubernetes

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/json"
	"sigs.k8s.io/yaml"
)

// kustomization and scaledObject have only the fields that the base uses, as their projects name them.
type kustomization struct {
	meta.TypeMeta
	Resources          []string `json:"resources"`
	ConfigMapGenerator []struct {
		Name     string   `json:"name"`
		Literals []string `json:"literals"`
	} `json:"configMapGenerator"`
}

type scaledObject struct {
	meta.TypeMeta
	Metadata meta.ObjectMeta `json:"metadata"`
	Spec     struct {
		ScaleTargetRef struct {
			Name string `json:"name"`
		} `json:"scaleTargetRef"`
		MinReplicaCount int32 `json:"minReplicaCount"`
		MaxReplicaCount int32 `json:"maxReplicaCount"`
		Advanced        struct {
			Config struct {
				Behavior autoscaling.HorizontalPodAutoscalerBehavior `json:"behavior"`
			} `json:"horizontalPodAutoscalerConfig"`
		} `json:"advanced"`
		Triggers []struct {
			Type     string `json:"type"`
			Metadata struct {
				ServerAddress string `json:"serverAddress"`
				Query         string `json:"query"`
				Threshold     string `json:"threshold"`
			} `json:"metadata"`
		} `json:"triggers"`
	} `json:"spec"`
}

// decode is as strict as the API server: a field may not be unknown, repeated or in the wrong case.
func decode[T any](text string) (object T, err error) {
	data, err := yaml.YAMLToJSONStrict([]byte(text))
	if err != nil {
		return object, err
	}
	faults, err := json.UnmarshalStrict(data, &object)
	return object, errors.Join(append(faults, err)...)
}

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "..", "deploy", "kubernetes", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestTheBaseDecodesAndFitsTogether(t *testing.T) {
	base, baseErr := decode[kustomization](read(t, "kustomization.yaml"))
	worker, workerErr := decode[apps.Deployment](read(t, "worker.yaml"))
	scaling, scalingErr := decode[scaledObject](read(t, "scaling.yaml"))
	if err := errors.Join(baseErr, workerErr, scalingErr); err != nil {
		t.Fatal(err)
	}
	pod := worker.Spec.Template
	container := pod.Spec.Containers[0]
	for claim, holds := range map[string]bool{
		"the base lists the files that are decoded": slices.Equal(base.Resources, []string{"worker.yaml", "scaling.yaml"}),
		"the kinds are the decoded ones":            worker.APIVersion+worker.Kind == "apps/v1Deployment" && scaling.Kind == "ScaledObject",
		"the selector finds the pods":               maps.Equal(worker.Spec.Selector.MatchLabels, pod.Labels),
		"the settings are the generated ones":       container.EnvFrom[0].ConfigMapRef.Name == base.ConfigMapGenerator[0].Name,
		"the volume is there":                       container.VolumeMounts[0].Name == pod.Spec.Volumes[0].Name,
		"there are limits":                          !container.Resources.Limits.Cpu().IsZero() && !container.Resources.Limits.Memory().IsZero(),
		"KEDA alone scales the workers":             scaling.Spec.ScaleTargetRef.Name == worker.Name && worker.Spec.Replicas == nil,
		"a worker stays to report the depth":        scaling.Spec.MinReplicaCount > 0,
	} {
		if !holds {
			t.Errorf("it is not so that %s", claim)
		}
	}
}

func TestASlipIsRefused(t *testing.T) {
	for right, wrong := range map[string]string{
		"readinessProbe": "readynessProbe", "runAsUser": "RunAsUser", "periodSeconds: 20": "periodSeconds: soon", "memory: 4Gi": "memory: 4GB",
	} {
		if _, err := decode[apps.Deployment](strings.Replace(read(t, "worker.yaml"), right, wrong, 1)); err == nil {
			t.Errorf("%s is accepted", wrong)
		}
	}
}
