package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"rsuplan/internal/config/settings"
	"rsuplan/internal/fault"
	"rsuplan/internal/telemetry"
)

// command describes a subcommand. Its flags, help and completion all follow from this.
type command struct {
	name, summary, about string
	// usage and examples are whole command lines, less the program's name.
	usage, examples []string
	// operand names the one argument that the command takes; in brackets, it may be left out.
	operand  string
	operands []string
	// own are the command's own flags; groups bring the shared ones.
	own    []flag
	groups []settings.Group
	// main names the few flags that the help shows first.
	main []string
	run  func(context.Context, *call) error
}

// flag is a setting as one command takes it. Any text given replaces the setting's own.
type flag struct {
	name, arg, help, fallback string
	required                  bool
}

// call is one run of a command, with its settings checked.
type call struct {
	*terminal
	settings.Settings
	program Program
	root    *cobra.Command
	operand string
	sources settings.Sources
	// given holds what the user set, by whatever means.
	given settings.Layer
	log   *slog.Logger
}

// settings returns the command's flags in the order of its help.
func (c command) settings() []settings.Setting {
	var list []settings.Setting
	for _, f := range c.own {
		s, _ := settings.Lookup(f.name)
		s.Group = settings.GroupCommand
		s.Arg, s.Help, s.Default = cmp.Or(f.arg, s.Arg), cmp.Or(f.help, s.Help), cmp.Or(f.fallback, s.Default)
		if f.required {
			s.Help += " (required)"
		}
		list = append(list, s)
	}
	for _, s := range settings.All() {
		if slices.Contains(c.groups, s.Group) || s.Group == settings.GroupGeneral {
			list = append(list, s)
		}
	}
	return list
}

func (c command) bind(p Program, term *terminal) *cobra.Command {
	typed := settings.Layer{}
	bound := &cobra.Command{
		Use: c.name, Short: c.summary, Long: c.about, Args: c.checkOperands, ValidArgs: c.operands,
		RunE: func(bound *cobra.Command, args []string) error {
			call := &call{terminal: term, program: p, root: bound.Root(), operand: strings.Join(args, "")}
			if err := c.prepare(call, typed); err != nil {
				return err
			}
			flush, err := telemetry.StartTracing(p.build().Version, call.log)
			if err != nil {
				return err
			}
			defer flush()
			return c.run(bound.Context(), call)
		},
	}
	if c.operands == nil && !strings.Contains(c.operand, "REGION") {
		bound.ValidArgsFunction = cobra.NoFileCompletions
	}
	for _, s := range c.settings() {
		f := bound.Flags().VarPF(flagValue{s, typed}, s.Name, "", s.Help)
		if s.Arg == "" {
			f.NoOptDefVal = "true"
		} else if !strings.Contains(s.Arg, "FILE") && !strings.Contains(s.Arg, "DIR") {
			// This fails only for a flag that is missing or registered twice.
			_ = bound.RegisterFlagCompletionFunc(s.Name, cobra.FixedCompletions(s.Choices, cobra.ShellCompDirectiveNoFileComp))
		}
	}
	return bound
}

func (c command) prepare(call *call, typed settings.Layer) (err error) {
	var names []string
	for _, s := range c.settings() {
		names = append(names, s.Name)
	}
	if call.sources, err = settings.Gather(typed, names); err != nil {
		return err
	}
	call.warn(call.sources.Warnings...)
	call.given = call.sources.Merged()
	if call.operand != "" && strings.Contains(c.operand, "REGION") {
		// The region's own reader lays the city's and the scenario's flags over its file.
		call.given = call.given.Without(settings.GroupCity, settings.GroupScenario, settings.GroupLimits)
	}
	if call.Settings, err = call.given.Resolve(); err != nil {
		return err
	}
	telemetry.Secret(call.Cluster.NATS)
	telemetry.Secret(call.Cluster.NATSToken)
	call.quiet = call.Command.Quiet
	call.log = call.logger(c.name)
	for i, f := range c.own {
		if s := c.settings()[i]; f.required && !call.given.Has(f.name) {
			return fault.New("", fmt.Sprintf("%s needs --%s %s", c.name, s.Name, s.Arg), "for example: rsuplan "+c.examples[0])
		}
	}
	return nil
}

func (c command) checkOperands(_ *cobra.Command, args []string) error {
	most := min(len(c.operand), 1)
	switch {
	case slices.Contains(args, "true") || slices.Contains(args, "false"):
		return fault.New("", "a switch takes its value after an equals sign", "write it as in --closed-tours=false")
	case len(args) > most:
		return fault.New("", fmt.Sprintf("%s does not expect %q", c.name, args[most]),
			"put a flag before each value, and quote a path that holds spaces; usage: rsuplan "+c.usage[0])
	case len(args) < most && !strings.HasPrefix(c.operand, "["), len(args) == 1 && args[0] == "":
		return fault.New("", fmt.Sprintf("%s needs %s", c.name, strings.Trim(c.operand, "[]")), "for example: rsuplan "+c.examples[0])
	}
	return nil
}

// flagValue keeps a flag's text. Checking is left to the settings, which check every source alike.
type flagValue struct {
	setting settings.Setting
	typed   settings.Layer
}

func (v flagValue) Set(text string) error {
	var texts []string
	// As usual the last value wins, but a second file or sweep must not be dropped in silence.
	if s := v.setting; s.List || s.Input || s.Name == "vary" {
		texts = v.typed[s.Name].Texts
	}
	v.typed[v.setting.Name] = settings.Value{Texts: append(texts, text), Origin: "--" + v.setting.Name}
	return nil
}

func (v flagValue) String() string { return "" }

// Type tells shell completion which flags take no value, and which may be repeated.
func (v flagValue) Type() string {
	switch {
	case v.setting.Arg == "":
		return "bool"
	case v.setting.List:
		return "stringArray"
	}
	return "string"
}

func explainFlag(bound *cobra.Command, err error) error {
	cure := fmt.Sprintf("`%s --help` lists the flags", bound.CommandPath())
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return fault.New("", err.Error(), cure)
	}
	var names []string
	bound.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	name := cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName())
	name, _, _ = strings.Cut(name, "=") // the value may be a secret
	if unknown.GetSpecifiedShortnames() != "" {
		if near := settings.Nearest(name, names); near != "" {
			cure = fmt.Sprintf("did you mean --%s?", near)
		}
		return fault.New("", "unknown flag -"+name, cure)
	}
	if _, elsewhere := settings.Lookup(name); elsewhere {
		return fault.New("", fmt.Sprintf("%s does not take --%s", bound.Name(), name), cure)
	}
	if near := settings.Nearest(name, names); near != "" {
		cure = fmt.Sprintf("did you mean --%s?", near)
	}
	return fault.New("", "unknown flag --"+name, cure)
}
