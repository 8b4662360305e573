package cluster

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"rsuplan/internal/testkit/testservers"
)

type probe struct {
	HTTPGet struct{ Path, Port string } `yaml:"httpGet"`
}

// pod is as much of the workers' Deployment as Docker can act on; test/kubernetes decodes it whole.
type pod struct {
	Grace    int `yaml:"terminationGracePeriodSeconds"`
	Security struct {
		User  int `yaml:"runAsUser"`
		Group int `yaml:"runAsGroup"`
	} `yaml:"securityContext"`
	Containers []struct {
		Command, Args []string
		Ports         []struct {
			Name   string
			Number int `yaml:"containerPort"`
		}
		Liveness  probe `yaml:"livenessProbe"`
		Readiness probe `yaml:"readinessProbe"`
		Resources struct{ Limits struct{ Memory string } }
		Mounts    []struct {
			Path string `yaml:"mountPath"`
		} `yaml:"volumeMounts"`
	}
}

// runThePod puts the Kubernetes base's own command, settings and probes in place of the stack's workers.
func (s *stack) runThePod() {
	var (
		deployment struct {
			Spec struct{ Template struct{ Spec pod } }
		}
		base struct {
			Settings []struct{ Literals []string } `yaml:"configMapGenerator"`
		}
	)
	must(s.t, yaml.Unmarshal([]byte(repositoryFile(s.t, "deploy/kubernetes/worker.yaml")), &deployment))
	must(s.t, yaml.Unmarshal([]byte(repositoryFile(s.t, "deploy/kubernetes/kustomization.yaml")), &base))
	p, addr := deployment.Spec.Template.Spec, testservers.FreeAddr(s.t)
	container := p.Containers[0]

	const name = `"$COMPOSE_PROJECT_NAME-pod"`
	defer s.try("docker rm --force " + name)
	s.run(fmt.Sprintf(`set -a; . ./.env; set +a
docker compose stop ingest gridder pathworker coverworker aggregator
docker run --detach --name %s --network "${COMPOSE_PROJECT_NAME}_default" --publish %s:%d --user %d:%d --memory %s \
  --read-only --tmpfs %s --cap-drop ALL --security-opt no-new-privileges \
  -e AWS_ACCESS_KEY_ID="$MINIO_ROOT_USER" -e AWS_SECRET_ACCESS_KEY="$MINIO_ROOT_PASSWORD" -e RSUPLAN_NATS_TOKEN \
  -e %s --entrypoint %s "rsuplan:$LOCAL_TAG" %s`,
		name, addr, container.Ports[0].Number, p.Security.User, p.Security.Group, strings.TrimSuffix(container.Resources.Limits.Memory, "i"),
		container.Mounts[0].Path, strings.Join(base.Settings[0].Literals, " -e "), container.Command[0], strings.Join(container.Args, " ")))
	for _, probe := range []probe{container.Liveness, container.Readiness} {
		testservers.Eventually(s.t, "the pod's "+probe.HTTPGet.Path, func() bool {
			code, _ := get("http://" + addr + probe.HTTPGet.Path)
			return code == http.StatusOK && probe.HTTPGet.Port == container.Ports[0].Name
		})
	}

	c, region := s.cluster(), quickRegion(s.t, 1, 1)
	c.finish(c.submit(region), region)
	_, metrics := get("http://" + addr + "/metrics")
	scaledOn := regexp.MustCompile(`rsuplan_\w+`).FindAllString(repositoryFile(s.t, "deploy/kubernetes/scaling.yaml"), -1)
	wantText(s.t, strings.Join(scaledOn, " "), "rsuplan_queue_depth")
	for _, metric := range scaledOn {
		wantText(s.t, metrics, "\n"+metric+`{role="`)
	}
	if code := s.run(fmt.Sprintf("docker stop --time %d %s >/dev/null; docker wait %[2]s", p.Grace, name)); code != "0\n" {
		s.t.Errorf("on SIGTERM the pod exited with %s", code)
	}
}
