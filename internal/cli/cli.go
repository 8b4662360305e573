// Package cli is the rsuplan command: what the user types, and what the terminal answers.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"rsuplan/internal/config/settings"
	"rsuplan/internal/fault"
)

// The exit codes, which scripts rely on.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitPartly      = 3
	exitInterrupted = 130
)

// errPartly ends a region whose other cities were planned.
var errPartly = errors.New("plans failed")

// Program is one run of the command.
type Program struct {
	// Version is the release's, or empty for a build from source.
	Version string
	// Build names the source code; see rsuplan.BuildID.
	Build          string
	Stdout, Stderr io.Writer
}

// Run does what args ask and returns the exit code. Cancelling ctx stops the work.
func (p Program) Run(ctx context.Context, args []string) int {
	term := newTerminal(p.Stdout, p.Stderr)
	root := p.root(term)
	root.SetArgs(append([]string{}, args...)) // given nil, cobra would read os.Args
	err := root.ExecuteContext(ctx)
	if err == nil {
		err = term.failure
	}
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		term.tell("", "Interrupted; no file is left half written.")
		return exitInterrupted
	}
	term.fail(err)
	switch {
	case errors.Is(err, errPartly):
		return exitPartly
	case fault.IsInput(err):
		return exitBadInput
	}
	return exitFailed
}

func (p Program) root(term *terminal) *cobra.Command {
	root := &cobra.Command{
		Use: "rsuplan",
		Long: "rsuplan chooses roadside radio units for a city under a budget: units on poles, on buses and trams, " +
			"and on vehicles whose routes it sets. Each plan comes with a proof of how near the best it is.",
		Example: "rsuplan demo\n" +
			"rsuplan plan --osm town/town.osm --gtfs town/gtfs.zip --budget 100 --window 15m --out out",
		Version:           p.build().Version,
		Args:              knownCommand,
		RunE:              func(root *cobra.Command, _ []string) error { return root.Help() },
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.SetOut(p.Stdout)
	root.SetErr(p.Stderr)
	root.SetVersionTemplate("rsuplan {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlag)
	root.SetHelpFunc(func(c *cobra.Command, _ []string) { term.help(c) })
	for _, group := range commandGroups() {
		for _, c := range group.commands {
			root.AddCommand(c.bind(p, term))
		}
	}
	root.SetHelpCommand(&cobra.Command{Use: "help [COMMAND]", RunE: func(_ *cobra.Command, args []string) error {
		topic, rest, _ := root.Find(args)
		if topic == root && len(rest) > 0 {
			return knownCommand(root, rest)
		}
		return topic.Help()
	}})
	return root
}

type commandGroup struct {
	title    string
	commands []command
}

func commandGroups() []commandGroup {
	return []commandGroup{
		{"Plan and study", []command{demoCommand(), planCommand(), gridCommand(), trafficCommand(), evaluateCommand(), sweepCommand(), exportCommand()}},
		{"Work on a cluster", []command{
			workerCommand(), submitCommand(), statusCommand(), fetchCommand(), cancelCommand(), retryCommand(), doctorCommand(), healthCommand(),
		}},
		{"Other commands", []command{pruneCommand(), versionCommand(), completionCommand()}},
	}
}

func commands() []command {
	var all []command
	for _, group := range commandGroups() {
		all = slices.Concat(all, group.commands)
	}
	return all
}

func knownCommand(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, c := range commands() {
		names = append(names, c.name)
	}
	cure := "`rsuplan --help` lists the commands"
	if near := settings.Nearest(args[0], names); near != "" {
		cure = fmt.Sprintf("did you mean %q?", near)
	}
	return fault.New("", fmt.Sprintf("unknown command %q", args[0]), cure)
}
