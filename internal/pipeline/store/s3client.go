package store

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/s3utils"

	"rsuplan/internal/fault"
)

const (
	// requestTries rides out a dropped connection. Longer outages are the caller's to wait out.
	requestTries = 3
	dialTimeout  = 5 * time.Second
	// stallTimeout ends a transfer in which no byte moves, however large the object.
	stallTimeout = 30 * time.Second
)

// newS3 opens BUCKET/PREFIX.
func newS3(location string, o Options) (Store, error) {
	bucket, prefix, _ := strings.Cut(strings.TrimRight(location, "/"), "/")
	if strings.Contains(location, "@") {
		return nil, keysInURL("--store")
	}
	if s3utils.CheckValidBucketNameStrict(bucket) != nil {
		return nil, fault.New("--store", fmt.Sprintf("%q is not a bucket name", bucket),
			"use 3 to 63 lower-case letters, digits, dots and hyphens, and give the server as --s3-endpoint")
	}
	if prefix != "" {
		if !validKey(prefix) {
			return nil, fault.New("--store", fmt.Sprintf("%q is not a usable prefix", prefix), "use plain names between single slashes")
		}
		prefix += "/"
	}
	endpoint, err := parseEndpoint(cmp.Or(o.Endpoint, os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL")))
	if err != nil {
		return nil, err
	}
	transport, err := newTransport(cmp.Or(o.CAFile, os.Getenv("AWS_CA_BUNDLE")))
	if err != nil {
		return nil, err
	}
	// With no region the client would ask the server for it, which is one more thing to fail.
	region := cmp.Or(os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"), os.Getenv("MINIO_REGION"), s3utils.GetRegionFromURL(*endpoint), "us-east-1")
	source, err := newKeySource(o.Credentials, region, transport)
	if err != nil {
		return nil, err
	}
	client, err := minio.New(endpoint.Host, &minio.Options{
		Creds: source.keys, Secure: endpoint.Scheme == "https", Transport: transport, MaxRetries: requestTries, Region: region,
	})
	if err != nil {
		return nil, fault.New("--s3-endpoint", err.Error(), endpointCure)
	}
	return &s3{client: client, source: source, bucket: bucket, prefix: prefix}, nil
}

const endpointCure = "give the server's URL, such as http://127.0.0.1:9000 or https://s3.eu-west-1.amazonaws.com"

// parseEndpoint never quotes the text, which might hold a password.
func parseEndpoint(text string) (*url.URL, error) {
	if text == "" {
		return nil, fault.New("--s3-endpoint", "an s3:// store needs a server", endpointCure)
	}
	if strings.Contains(text, "@") {
		return nil, keysInURL("--s3-endpoint")
	}
	endpoint, err := url.Parse(text)
	switch {
	case err != nil || endpoint.Host == "" || endpoint.Scheme != "http" && endpoint.Scheme != "https":
		return nil, fault.New("--s3-endpoint", "not an http:// or https:// URL", endpointCure)
	case strings.Trim(endpoint.Path, "/") != "" || endpoint.RawQuery != "":
		return nil, fault.New("--s3-endpoint", "the URL has a path", "name only the server here, and the bucket in --store s3://BUCKET/PREFIX")
	}
	return endpoint, nil
}

func keysInURL(flag string) error {
	return fault.New(flag, "keys do not belong in the URL", "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY instead")
}

func newTransport(caFile string) (*http.Transport, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if caFile != "" {
		certificates, err := os.ReadFile(caFile)
		if err != nil {
			return nil, fault.New("--s3-ca", err.Error(), "name a PEM file of certificates")
		}
		if config.RootCAs, err = x509.SystemCertPool(); err != nil {
			config.RootCAs = x509.NewCertPool()
		}
		if !config.RootCAs.AppendCertsFromPEM(certificates) {
			return nil, fault.New(caFile, "holds no certificate", "give --s3-ca a PEM file with a BEGIN CERTIFICATE block")
		}
	}
	dialer := net.Dialer{Timeout: dialTimeout}
	return &http.Transport{
		Proxy: http.ProxyFromEnvironment,
		DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := dialer.DialContext(ctx, network, address)
			if err != nil {
				return nil, err
			}
			return watchedConn{conn, stallTimeout}, nil
		},
		TLSClientConfig:     config,
		MaxIdleConnsPerHost: 64,
		IdleConnTimeout:     stallTimeout / 2,
		DisableCompression:  true,
	}, nil
}

// watchedConn fails once nothing has moved either way for a while, as when the network is cut
// without a word to either end.
type watchedConn struct {
	net.Conn
	patience time.Duration
}

func (c watchedConn) Read(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.patience)) // A closed connection is reported by the read.
	return c.Conn.Read(p)
}

func (c watchedConn) Write(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.patience))
	return c.Conn.Write(p)
}
