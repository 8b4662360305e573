package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"rsuplan/internal/config/settings"
	"rsuplan/internal/testkit"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^ *```(\\w+)\n(.*?)^ *```")
	ownCommand  = regexp.MustCompile(`^(\w+=\S+ +)*(\w+=\$\()?rsuplan `)
	// The tests in test/cluster run the blocks that need servers.
	needsServers = regexp.MustCompile(`docker|curl |wget |--nats |RSUPLAN_NATS|rsuplan (worker|submit|status|fetch|cancel|retry|health)`)
	namedFile    = regexp.MustCompile(`^# (\S+\.yaml)\n`)
)

func page(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testkit.Root(), name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// commandsOf returns the rsuplan commands of a shell block.
func commandsOf(block string) []string {
	var commands []string
	for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", " ")) {
		line = strings.Replace(strings.TrimSpace(line), "go run ./cmd/rsuplan ", "rsuplan ", 1)
		if ownCommand.MatchString(line) && !needsServers.MatchString(block) {
			commands = append(commands, line)
		}
	}
	return commands
}

// typeInShell runs a line as a user would, with the program on the PATH.
func (u *user) typeInShell(line string) {
	u.Helper()
	shell := u.other(testkit.Program(u, "sh"), "-ec", line)
	// Pages repeat one another's plans, the demo above all, so they share its cache. A command's flags and
	// files are read alike at any effort.
	shell.Env = append(cleanEnv(filepath.Join(scratch, "home")), "RSUPLAN_EFFORT=fast", "PATH="+filepath.Dir(u.program)+string(os.PathListSeparator)+os.Getenv("PATH"))
	u.finish(0, shell)
}

// A page's commands run in order. A YAML block that begins with a file's name in a comment is saved
// under that name.
func TestEveryCommandInTheDocsRuns(t *testing.T) {
	testkit.Full(t)
	t.Parallel()
	pages, err := filepath.Glob(filepath.Join(testkit.Root(), "docs", "*.md"))
	if err != nil {
		t.Fatal(err)
	}
	found := 0
	for _, path := range append(pages, filepath.Join(testkit.Root(), "README.md")) {
		name, _ := filepath.Rel(testkit.Root(), path)
		blocks := fencedBlock.FindAllStringSubmatch(page(t, name), -1)
		for _, block := range blocks {
			found += len(commandsOf(block[2]))
		}
		t.Run(filepath.Base(name), func(t *testing.T) {
			t.Parallel()
			u := inTown(t)
			for _, block := range blocks {
				if file := namedFile.FindStringSubmatch(block[2]); block[1] == "yaml" && file != nil {
					u.write(file[1], block[2])
				}
				if block[1] == "sh" {
					for _, command := range commandsOf(block[2]) {
						u.typeInShell(command)
					}
				}
			}
		})
	}
	if found < 20 {
		t.Errorf("found only %d commands in the docs", found)
	}
}

// helpPages returns the help of each command, by name.
func (u *user) helpPages() map[string]string {
	pages := map[string]string{}
	for line := range strings.Lines(u.run("__complete", "").stdout) {
		if name, _, isCommand := strings.Cut(line, "\t"); isCommand && name != "help" {
			pages[name] = u.run(name + " --help").stdout
		}
	}
	if len(pages) < 16 {
		u.Fatalf("found only %d commands", len(pages))
	}
	return pages
}

func TestEveryExampleInTheHelpRuns(t *testing.T) {
	testkit.Full(t)
	t.Parallel()
	pages := newUser(t).helpPages()
	pages["rsuplan"] = newUser(t).run("--help").stdout
	for name, help := range pages {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			u := inTown(t)
			_, examples, _ := strings.Cut(help, "Examples:\n")
			examples, _, _ = strings.Cut(examples, "\n\n")
			contains(t, examples, "rsuplan ", name)
			for _, command := range commandsOf(examples) {
				u.typeInShell(command)
			}
		})
	}
}

func TestReferenceListsTheRealFlagsAndCommands(t *testing.T) {
	t.Parallel()
	reference := page(t, "docs/commands.md")
	cell := strings.NewReplacer("|", `\|`).Replace
	for _, s := range settings.All() {
		if row := fmt.Sprintf("| `%s` | %s | %s |", cell(strings.TrimSpace("--"+s.Name+" "+s.Arg)), s.Default, s.Help); !strings.Contains(reference, row) {
			t.Errorf("docs/commands.md lacks the row\n%s", row)
		}
	}
	pages := newUser(t).helpPages()
	var everyHelp string
	for name, help := range pages {
		contains(t, reference, "| `rsuplan "+name)
		everyHelp += help
	}
	for _, row := range regexp.MustCompile("(?m)^\\| `(--[a-z0-9-]+)").FindAllStringSubmatch(reference, -1) {
		if !regexp.MustCompile("(?m)^  " + row[1] + `\s`).MatchString(everyHelp) {
			t.Errorf("docs/commands.md lists %s, which no command takes", row[1])
		}
	}
}

func TestFilesShownInTheFormatsPageAreTrue(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	kinds := []string{"region", "instance", "plan", "streets", "street-plan"}
	for _, block := range fencedBlock.FindAllStringSubmatch(page(t, "docs/formats.md"), -1) {
		for _, kind := range kinds {
			if strings.Contains(block[2], "rsuplan-"+kind+"/1") {
				u.write(kind, block[2])
			}
		}
	}
	for _, kind := range kinds {
		u.conforms(kind, kind)
	}
	for instance, plan := range map[string]string{"instance": "plan", "streets": "street-plan"} {
		got, stated := decode[evaluation](t, u.run("evaluate --instance "+instance+" --plan "+plan+" --json").stdout), u.plan(plan)
		if got.NSTC != stated.NSTC || got.Cost != stated.Cost {
			t.Errorf("the %s shown scores %+v", plan, got)
		}
	}
}
