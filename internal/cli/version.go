package cli

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"rsuplan/internal/fault"
)

type buildInfo struct {
	Version  string `json:"version"`
	Build    string `json:"build"`
	Commit   string `json:"commit,omitempty"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

func (p Program) build() buildInfo {
	b := buildInfo{Version: p.Version, Build: p.Build, Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if info, ok := debug.ReadBuildInfo(); ok {
		if b.Version == "" && info.Main.Version != "(devel)" {
			b.Version = info.Main.Version
		}
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				b.Commit = setting.Value
			}
		}
	}
	if b.Version == "" {
		b.Version = "devel"
	}
	return b
}

func versionCommand() command {
	return command{
		name: "version", summary: "say which release this is",
		about: "Prints the release, the build, the Go version that built it, and the system that it was built for. " +
			"The build is a digest of the source code; a cluster's clients and workers need the same one.",
		usage: []string{"version"}, examples: []string{"version --json"},
		run: func(_ context.Context, c *call) error {
			b := c.program.build()
			return answer(c, b, func() { c.say(fmt.Sprintf("rsuplan %s (build %s, %s, %s)", b.Version, b.Build, b.Go, b.Platform)) })
		},
	}
}

func completionCommand() command {
	return command{
		name: "completion", summary: "print a script that completes commands and flags in a shell",
		about: "Prints a script that makes Tab complete rsuplan's commands, flags and their values. To load it:\n\n" +
			"bash: source <(rsuplan completion bash)\n" +
			"zsh: source <(rsuplan completion zsh)\n" +
			"fish: rsuplan completion fish | source\n" +
			"PowerShell: rsuplan completion powershell | Out-String | Invoke-Expression",
		usage: []string{"completion bash|zsh|fish|powershell"}, examples: []string{"completion bash > rsuplan.bash"},
		operand: "SHELL", operands: []string{"bash", "zsh", "fish", "powershell"},
		run: runCompletion,
	}
}

func runCompletion(_ context.Context, c *call) error {
	var script strings.Builder
	var err error
	switch c.operand {
	case "bash":
		err = c.root.GenBashCompletionV2(&script, true)
	case "zsh":
		err = c.root.GenZshCompletion(&script)
	case "fish":
		err = c.root.GenFishCompletion(&script, true)
	case "powershell":
		err = c.root.GenPowerShellCompletionWithDesc(&script)
	default:
		err = fault.New("", fmt.Sprintf("there is no completion for %q", c.operand), "choose bash, zsh, fish or powershell")
	}
	if err != nil {
		return err
	}
	return answer(c, map[string]string{"shell": c.operand, "script": script.String()}, func() { c.print(script.String()) })
}
