package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rsuplan/internal/config/settings"
)

// flagColumn is where a flag's description begins.
const flagColumn = 30

func (t *terminal) help(bound *cobra.Command) {
	all := commands()
	if i := slices.IndexFunc(all, func(c command) bool { return c.name == bound.Name() }); i >= 0 {
		t.commandHelp(all[i])
	} else {
		t.rootHelp(bound.Root())
	}
}

func (t *terminal) rootHelp(root *cobra.Command) {
	t.prose(root.Long)
	t.print("\nUsage:\n  rsuplan COMMAND [FLAGS]\n\nExamples:\n  " + strings.ReplaceAll(root.Example, "\n", "\n  ") + "\n")
	for _, group := range commandGroups() {
		t.print("\n" + group.title + ":\n")
		for _, c := range group.commands {
			t.print(fold(fmt.Sprintf("  %-12s", c.name), c.summary, t.helpWidth()))
		}
	}
	t.print("\n")
	t.prose("`rsuplan COMMAND --help` gives a command's flags. Each flag is also a variable (--cost-static is " +
		"RSUPLAN_COST_STATIC) and a key in a --config file.")
	t.prose("Exit codes: 0 done; 1 the program or a service failed; 2 bad flags or bad input; 3 some cities of a region failed.")
}

func (t *terminal) commandHelp(c command) {
	t.prose(c.about)
	t.print("\nUsage:\n")
	for _, line := range c.usage {
		t.print("  rsuplan " + line + "\n")
	}
	t.print("\nExamples:\n")
	for _, line := range c.examples {
		t.print("  rsuplan " + line + "\n")
	}
	var group settings.Group
	for _, s := range c.mainFirst() {
		if s.Group != group {
			group = s.Group
			t.print(fmt.Sprintf("\n%s flags:\n", group))
		}
		head, text := strings.TrimRight("  --"+s.Name+" "+s.Arg, " "), s.Help
		if s.Default != "" {
			text += " (default: " + s.Default + ")"
		}
		if len(head) > flagColumn-2 {
			t.print(head + "\n")
			head = ""
		}
		t.print(fold(fmt.Sprintf("%-*s", flagColumn, head), text, t.helpWidth()))
	}
}

// mainFirst returns the command's flags with its main ones first, under a heading of their own.
func (c command) mainFirst() (list []settings.Setting) {
	rest := c.settings()
	for _, name := range c.main {
		i := slices.IndexFunc(rest, func(s settings.Setting) bool { return s.Name == name })
		rest[i].Group = "Main"
		list = append(list, rest[i])
		rest = slices.Delete(rest, i, i+1)
	}
	return append(list, rest...)
}

func (t *terminal) prose(text string) {
	for paragraph := range strings.SplitSeq(text, "\n") {
		t.print(fold("", paragraph, t.helpWidth()))
	}
}

func (t *terminal) helpWidth() int {
	if t.outWidth == 0 {
		return widest
	}
	return t.outWidth
}
