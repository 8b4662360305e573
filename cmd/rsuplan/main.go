// Command rsuplan plans roadside radio units for a city under a budget. See `rsuplan --help`.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"rsuplan"
	"rsuplan/internal/cli"
)

// version is set by the release build.
var version string

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal stops the work in good order; a second ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(cli.Program{Version: version, Build: rsuplan.BuildID(), Stdout: os.Stdout, Stderr: os.Stderr}.Run(ctx, os.Args[1:]))
}
