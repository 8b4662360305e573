package settings

import (
	"net"
	"strconv"
	"strings"
	"time"
)

// Cluster says where the queue and the store are.
type Cluster struct {
	NATS, NATSCreds, NATSToken string
	NATSCA, NATSCert, NATSKey  string
	NATSReplicas               int
	Store, S3Endpoint, S3CA    string
	S3Credentials              string
	CacheBytes                 int64
}

// Worker is how one of a cluster's workers runs. A count of 0 follows from the machine.
type Worker struct {
	Roles                       []string
	Concurrency, Coordinators   int
	MemoryBytes                 int64
	Lease                       time.Duration
	Tries                       int
	Listen, LogFormat, LogLevel string
}

func allRoles() []string { return []string{"ingest", "gridder", "path", "cover", "aggregator"} }

func workerSettings() []Setting {
	const g = GroupCommand
	return []Setting{
		{"roles", g, "LIST", "all", "which tasks to take: some of ingest, gridder, path, cover, aggregator",
			subset(func(s *Settings) *[]string { return &s.Worker.Roles }, allRoles())},
		{"concurrency", g, "N", "the number of cores", "how many tasks to work on at once",
			scalar(wholeNumber(1, 4096), func(s *Settings) *int { return &s.Worker.Concurrency })},
		{"coordinators", g, "N", "twice the concurrency", "how many plans the aggregator role leads at once",
			scalar(wholeNumber(1, 4096), func(s *Settings) *int { return &s.Worker.Coordinators })},
		{"city-memory", g, "SIZE", "512MiB for each slot of the concurrency", "the memory for cities; a task waits until its city fits",
			scalar(parseSize, func(s *Settings) *int64 { return &s.Worker.MemoryBytes })},
		{"task-lease", g, "DURATION", "20s", "how long a silent worker keeps its tasks",
			scalar(parseDuration, func(s *Settings) *time.Duration { return &s.Worker.Lease })},
		{"task-tries", g, "N", "5", "how often a task may fail, or kill its worker, before its plan fails",
			scalar(wholeNumber(1, 1000), func(s *Settings) *int { return &s.Worker.Tries })},
		{"listen", g, "HOST:PORT", "", "the worker's address for /metrics, /healthz and /readyz",
			scalar(parseAddress, func(s *Settings) *string { return &s.Worker.Listen })},
		{"log-format", g, "NAME", "text", "how the worker logs: text or json",
			choice(func(s *Settings) *string { return &s.Worker.LogFormat }, "text", "json")},
		{"log-level", g, "LEVEL", "info", "the least that the worker logs: debug, info, warn or error",
			choice(func(s *Settings) *string { return &s.Worker.LogLevel }, "debug", "info", "warn", "error")},
	}
}

func clusterSettings() []Setting {
	const g = GroupCluster
	return []Setting{
		{"nats", g, "URL", "a server inside this process", "the cluster's NATS server, or several with commas between",
			list(joinServers, func(s *Settings) *string { return &s.Cluster.NATS })},
		{"store", g, "DIR|s3://BUCKET/PREFIX", "the user's cache folder", "where inputs, stages' results and plans are kept",
			output(func(s *Settings) *string { return &s.Cluster.Store })},
		{"cache-size", g, "SIZE", "2GiB", "the most to keep in the cache folder; a --store is never trimmed unasked",
			scalar(parseSize, func(s *Settings) *int64 { return &s.Cluster.CacheBytes })},
		{"s3-endpoint", g, "URL", "", "the S3 server; its keys come from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY",
			text(func(s *Settings) *string { return &s.Cluster.S3Endpoint })},
		{"s3-credentials", g, "SOURCE", "the environment", "where S3 keys come from: environment, or renewed from file, web-identity or instance-role",
			choice(func(s *Settings) *string { return &s.Cluster.S3Credentials }, "environment", "file", "web-identity", "instance-role")},
		{"s3-ca", g, "FILE", "", "PEM certificates to trust for the S3 server",
			input(func(s *Settings) *string { return &s.Cluster.S3CA })},
		{"nats-creds", g, "FILE", "", "a NATS .creds file",
			input(func(s *Settings) *string { return &s.Cluster.NATSCreds })},
		{"nats-token", g, "TOKEN", "", "a NATS token; as a variable, it stays out of the list of processes",
			text(func(s *Settings) *string { return &s.Cluster.NATSToken })},
		{"nats-ca", g, "FILE", "", "PEM certificates to trust for NATS",
			input(func(s *Settings) *string { return &s.Cluster.NATSCA })},
		{"nats-cert", g, "FILE", "", "this client's certificate for NATS",
			input(func(s *Settings) *string { return &s.Cluster.NATSCert })},
		{"nats-key", g, "FILE", "", "the key of that certificate",
			input(func(s *Settings) *string { return &s.Cluster.NATSKey })},
		{"nats-replicas", g, "N", "3 on a NATS cluster, else 1", "how many copies NATS keeps of a new queue",
			scalar(wholeNumber(1, 5), func(s *Settings) *int { return &s.Cluster.NATSReplicas })},
	}
}

func joinServers(texts []string) (string, error) { return strings.Join(texts, ","), nil }

func parseAddress(text string) (string, error) {
	if _, port, err := net.SplitHostPort(text); err == nil {
		if _, err := strconv.ParseUint(port, 10, 16); err == nil {
			return text, nil
		}
	}
	return "", refuse(text, "is not an address to listen on", "write it as in 127.0.0.1:9090, or :9090 for every interface")
}
