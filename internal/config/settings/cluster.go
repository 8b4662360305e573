package settings

import (
	"net"
	"strconv"
	"strings"
)

// Cluster says where the queue and the store are. Its zero value is this process and the user's cache.
type Cluster struct {
	NATS, NATSCreds, NATSToken string
	NATSCA, NATSCert, NATSKey  string
	NATSReplicas               int
	Store, S3Endpoint, S3CA    string
}

func clusterSettings() []Setting {
	const g = GroupCluster
	return []Setting{
		{"nats", g, "URL", "a server inside this process", "the cluster's NATS server, or several with commas between",
			list(joinServers, func(s *Settings) *string { return &s.Cluster.NATS })},
		{"store", g, "DIR|s3://BUCKET/PREFIX", "the user's cache folder", "where inputs, stages' results and plans are kept",
			output(func(s *Settings) *string { return &s.Cluster.Store })},
		{"s3-endpoint", g, "URL", "", "the S3 server; its keys come from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY",
			text(func(s *Settings) *string { return &s.Cluster.S3Endpoint })},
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
