package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"rsuplan/internal/city"
	"rsuplan/internal/config/settings"
	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline"
	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/telemetry"
)

func (c *call) natsOptions() queue.Options {
	o := c.Cluster
	return queue.Options{
		URL: o.NATS, Credentials: o.NATSCreds, Token: o.NATSToken, CA: o.NATSCA, Cert: o.NATSCert, Key: o.NATSKey, Replicas: o.NATSReplicas,
	}
}

func (c *call) needCluster(instead string) error {
	if c.Cluster.NATS == "" {
		return fault.New("", "no cluster is given", "give its address with --nats or RSUPLAN_NATS, or "+instead)
	}
	return nil
}

func (c *call) openStore() (store.Store, error) {
	location := c.Cluster.Store
	if location == "" {
		cache, err := os.UserCacheDir()
		if err != nil {
			return nil, fault.New("", fmt.Sprintf("there is no cache folder: %v", err), "name a folder with --store")
		}
		if location = filepath.Join(cache, "rsuplan"); c.Cluster.NATS != "" {
			c.warn(fmt.Sprintf("with no --store, the store is %s, which other machines and users cannot see", location))
		}
	}
	return store.Open(store.Options{Location: location, Endpoint: c.Cluster.S3Endpoint, CAFile: c.Cluster.S3CA, Credentials: c.Cluster.S3Credentials})
}

// withClient runs work with a client of the cluster, or of a pipeline inside this process.
func (c *call) withClient(work func(*pipeline.Client) error) error {
	objects, err := c.openStore()
	if err != nil {
		return err
	}
	options := pipeline.Options{Build: c.program.Build, NATS: c.natsOptions(), Store: objects, Waiting: func(text string) { c.warn(text) }}
	if c.Cluster.NATS != "" {
		options.Log = c.log // a worker inside this process would only log what the command then reports
	} else if c.Cluster.Store == "" {
		options.CacheBytes = c.Cluster.CacheBytes
	}
	client := pipeline.Open(options)
	err = work(client)
	if tidying := client.Close(); tidying != nil && err == nil {
		c.warn("the store could not be tidied: " + tidying.Error())
	}
	if _, ofStore := errors.AsType[*runstore.StoreError](err); ofStore && client.Embedded() {
		err = fmt.Errorf("%w (the store, which --store moves, is %s)", err, objects)
	}
	return err
}

// cityName is what pages and messages call the city of the flags.
func (c *call) cityName() string {
	if c.Command.Name != "" {
		return c.Command.Name
	}
	return settings.Title(c.City)
}

// grid reads and grids the city of the flags, and tells its warnings.
func (c *call) grid(ctx context.Context) (gridded *city.City, err error) {
	err = c.withClient(func(client *pipeline.Client) error {
		shown := c.showProgress()
		defer shown.stop()
		gridded, err = client.Grid(ctx, c.cityName(), c.City, shown.hear)
		return err
	})
	if err == nil {
		c.warn(gridded.Notes.WarningLines()...)
	}
	return gridded, err
}

// logger returns the worker's log. Any other command shows only trouble, as plain warnings.
func (c *call) logger(command string) *slog.Logger {
	if command != "worker" {
		return slog.New(warningHandler{slog.DiscardHandler, c.terminal})
	}
	level := map[string]slog.Level{"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError}[c.Worker.LogLevel]
	if c.Command.Quiet {
		level = max(level, slog.LevelWarn)
	}
	return telemetry.NewLogger(c.stderr, level, c.Command.JSON || c.Worker.LogFormat == "json")
}

type warningHandler struct {
	slog.Handler
	to *terminal
}

func (h warningHandler) Enabled(_ context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn
}
func (h warningHandler) WithAttrs([]slog.Attr) slog.Handler { return h }

func (h warningHandler) Handle(_ context.Context, record slog.Record) error {
	text := record.Message
	for attr := range record.Attrs {
		text += ": " + attr.Value.String()
	}
	h.to.warn(text)
	return nil
}
