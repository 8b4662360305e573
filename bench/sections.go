package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"rsuplan/model"
)

// scipyPython is Debian's, which has python3-scipy.
const scipyPython = "/usr/bin/python3"

func oneSlot(instance string) scenario {
	return scenario{Instance: instance, Budget: 330, Static: 10, Transit: 3, Controllable: 12, Window: 1}
}

func quarterHour(instance string) scenario {
	return scenario{Instance: instance, Budget: 330, Static: 10, Transit: 3, Controllable: 30, Window: 15}
}

func quality(p *model.Plan) string {
	paper := 0.0
	for _, other := range p.Alternatives {
		if other.Name == "paper" {
			paper = other.NSTC
		}
	}
	return fmt.Sprintf("nstc %.6f, bound %.6f, gap %.2f%%, Algorithm 1 %.6f, units %d/%d/%d",
		p.NSTC, p.NSTCBound, 100*(1-p.NSTC/p.NSTCBound), paper, len(p.Static), len(p.Transit), len(p.Controllable))
}

func (l *lab) versus(mode string, s scenario, flags ...string) {
	theirs, score := l.baseline(mode, s)
	ours, plan := l.plan(s, 3, flags...)
	l.print(fmt.Sprintf("%v %s\n  %.1fx baseline %s (%.2f s against %.2f s), %.0f MB\n  %s; baseline %.6f",
		s, strings.Join(flags, " "), theirs.seconds/ours.seconds, mode, ours.seconds, theirs.seconds, ours.megabytes, quality(plan), score))
}

func city(l *lab) {
	instance := l.generated(13046, 1000)
	l.versus("paper", oneSlot(instance), "--algorithm", "paper", "--effort", "fast")
	l.versus("joint", oneSlot(instance))
	l.versus("joint", quarterHour(instance))
}

func scale(l *lab) {
	small, large := l.generated(13046, 1000), l.generated(130460, 10000)
	for _, of := range []func(string) scenario{oneSlot, quarterHour} {
		base, _ := l.plan(of(small), 3)
		rich := of(small)
		rich.Budget = 5000
		l.print(fmt.Sprintf("%v: %.2f s, %.0f MB", of(small), base.seconds, base.megabytes))
		for i, s := range []scenario{of(large), rich} {
			m, plan := l.plan(s, 1)
			l.print(fmt.Sprintf("  %s: %.1fx the time (%.1f s), %.1fx the memory (%.0f MB)\n    %s",
				[]string{"ten times the city", "budget 5,000"}[i], m.seconds/base.seconds, m.seconds, m.megabytes/base.megabytes, m.megabytes, quality(plan)))
		}
	}
}

func cases(l *lab) {
	l.proven("held-out", filepath.Join("aggregator", "testdata", "heldout"))
	l.proven("tuning", filepath.Join("aggregator", "testdata", "cases"))
}

// proven plans the cases of a folder, whose optima are known.
func (l *lab) proven(kind, dir string) {
	var list []scenario
	text, err := os.ReadFile(filepath.Join(dir, "optima.json"))
	l.fail(err)
	l.fail(json.Unmarshal(text, &list))
	var ours, theirs, mean, paperMean, gap float64
	worst, lowestBound, paperToBaseline := 1.0, 2.0, 2.0
	for _, s := range list {
		s.Instance = filepath.Join(dir, s.Instance)
		theirs += l.run(scipyPython, append([]string{"-B", l.tool("exact.py")}, s.words()...)...).seconds
		m, plan := l.plan(s, 3)
		_, paper := l.plan(s, 1, "--algorithm", "paper", "--effort", "fast")
		ours, gap = ours+m.seconds, gap+1-plan.NSTC/plan.NSTCBound
		mean, paperMean = mean+plan.NSTC/s.Optimum, paperMean+paper.NSTC/s.Optimum
		worst, lowestBound = min(worst, plan.NSTC/s.Optimum), min(lowestBound, plan.NSTCBound/s.Optimum)
		if s.Window == 1 {
			_, score := l.baseline("paper", s)
			paperToBaseline = min(paperToBaseline, paper.NSTC/score)
		}
	}
	n := float64(len(list))
	l.print(fmt.Sprintf("%d %s cases: %.1fx the exact solver (%.2f s against %.1f s)", len(list), kind, theirs/ours, ours, theirs))
	l.print(fmt.Sprintf("  of the optimum: mean %.5f, worst %.5f, lowest bound %.6f; mean gap %.2f%%", mean/n, worst, lowestBound, 100*gap/n))
	l.print(fmt.Sprintf("  Algorithm 1: mean %.4f of the optimum; with one-slot windows at worst %.4f of the baseline's", paperMean/n, paperToBaseline))
}

const portoMap, portoFeed, portoDate = "porto/porto_portugal.osm.pbf", "porto/gtfs_stcp.zip", "2023-09-12"

// gridPorto returns the path of Porto's instance, and the median of some runs that made it.
func (l *lab) gridPorto(runs int, flags ...string) (string, measure) {
	instance := l.path("porto.json")
	args := append([]string{"grid", "--osm", l.data(portoMap), "--gtfs", l.data(portoFeed), "--date", portoDate, "--out", instance}, flags...)
	return instance, median(runs, func() measure { return l.cold(args...) })
}

func porto(l *lab) {
	osm, gtfs := l.data(portoMap), l.data(portoFeed)
	_, streets := l.gridPorto(3, "--model", "streets")
	_, byClass := l.gridPorto(3, "--model", "streets", "--traffic", "classes")
	instance, grid := l.gridPorto(5)
	l.print(fmt.Sprintf("raw files to an instance: %.2f s, %.0f MB", grid.seconds, grid.megabytes))
	l.print(fmt.Sprintf("  on streets %.2fx that (%.2f s, %.0f MB); %.2fx with --traffic classes",
		streets.seconds/grid.seconds, streets.seconds, streets.megabytes, byClass.seconds/grid.seconds))
	// With -R osmium leaves the roads' nodes out, which is less than rsuplan must do.
	for _, flags := range []string{"-O", "-O -R"} {
		tools := median(5, func() measure {
			return l.run("sh", "-c", `osmium tags-filter `+flags+` -o "$2" "$0" w/highway && unzip -p "$1" > /dev/null`, osm, gtfs, l.path("roads.osm.pbf"))
		})
		l.print(fmt.Sprintf("  %.2fx osmium tags-filter %s and unzip -p (%.2f s)", grid.seconds/tools.seconds, flags, tools.seconds))
	}
	l.versus("joint", oneSlot(instance))
	l.versus("joint", quarterHour(instance))
	hour := quarterHour(instance)
	hour.Window = 60
	m, plan := l.plan(hour, 1)
	l.print(fmt.Sprintf("%v: %.2f s\n  %s", hour, m.seconds, quality(plan)))
}

// budgets compares requests for very many units with the usual one.
func budgets(l *lab) {
	instance, _ := l.gridPorto(1)
	usual := quarterHour(instance)
	base, _ := l.plan(usual, 3)
	for _, request := range []struct {
		budget int
		flags  []string
	}{{500_000, nil}, {usual.Budget, []string{"--cost-controllable", "0.01"}}, {0, []string{"--target-coverage", "80%"}}} {
		s := usual
		s.Budget = request.budget
		m, plan := l.plan(s, 1, request.flags...)
		l.print(fmt.Sprintf("%v %v: %.2fx the time of budget %d (%.1f s), %.0f MB\n  %s",
			s, request.flags, m.seconds/base.seconds, usual.Budget, m.seconds, m.megabytes, quality(plan)))
	}
}

// packages runs the Go benchmarks, each of which reports its own ratio.
func packages(l *lab) {
	l.fail(os.Setenv("RSUPLAN_TEST_FULL", "1"))
	tools := strings.TrimSpace(string(l.run("scripts/install-tools", "nats-server", "versitygw").output))
	l.fail(os.Setenv("PATH", tools+string(os.PathListSeparator)+os.Getenv("PATH")))
	for line := range strings.Lines(string(l.run("go", "test", "-p", "1", "-timeout", "30m", "-run", "^$", "-bench", ".", "./...").output)) {
		if strings.HasPrefix(line, "Benchmark") {
			l.print(strings.Join(strings.Fields(line), " "))
		}
	}
}
