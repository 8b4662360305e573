package main

import (
	"fmt"
	"slices"
	"strconv"
)

var settings = []setting{
	{"One slot, Algorithm 1", "1m", "paper"},
	{"One slot, best", "1m", "best"},
	{"Whole day, Algorithm 1", "24h", "paper"},
	{"Whole day, best", "24h", "best"},
}

var (
	budgets       = []string{"30", "60", "120", "330", "1000", "2000", "4000", "5000"}
	probabilities = []string{"0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7", "0.8", "0.9", "1"}
	prices        = []struct {
		kind   string
		values []string
	}{{"static", []string{"20", "40"}}, {"transit", []string{"20", "40"}}, {"controllable", []string{"10", "20", "60"}}}
)

// study is a table: its rows' labels, what the paper's text gives for each, and how to fill a column.
type study struct {
	name, head    string
	labels, paper []string
	column        func(*lab, setting) ([]string, error)
}

func studies() []study {
	priced := []string{"10 / 10 / 30"}
	for _, price := range prices {
		for _, value := range price.values {
			priced = append(priced, price.kind+" at "+value)
		}
	}
	return []study{
		{"budget", "Budget", budgets, []string{"", "", "0.37", "0.48", "", "", "about as 5000", "about as 4000"}, budgetColumn},
		{"day", "Share covered in a slot", []string{"lowest", "mean", "highest"}, []string{"0.0288", "0.0335", "0.0391"}, dayColumn},
		{"prices", "Prices", priced, []string{"0.37", "little change", "little change", "falls greatly", "falls greatly", "rises", "rises", ""}, priceColumn},
		{"kinds", "Bought",
			[]string{"any mix", "transit only", "static only", "controllable only, at 30", "controllable only, at 20", "controllable only, at 10"},
			[]string{"0.37", "0.30", "0.02", "0.20", "0.24", "0.48"}, kindColumn},
		{"delay", "p", probabilities, []string{"0.48", "0.50", "0.55", "0.57", "0.59", "0.60", "0.55", "0.49", "0.35", "0.31", "0.29"}, delayColumn},
	}
}

func (l *lab) tables() ([]table, error) {
	tables := []table{{"city", [][]string{
		{"", "Paper", "Here"},
		{"Cells", "13046", strconv.Itoa(len(l.instance.Cells))},
		{"Transit vehicles on the map", "not given", strconv.Itoa(len(l.instance.Transit))},
		{"Effort", "", l.effort},
	}}}
	for _, s := range studies() {
		rows := [][]string{{s.head, "Paper"}}
		for i, label := range s.labels {
			rows = append(rows, []string{label, s.paper[i]})
		}
		for _, setting := range settings {
			cells, err := s.column(l, setting)
			if err != nil {
				return nil, err
			}
			for i, cell := range slices.Insert(cells, 0, setting.title) {
				rows[i] = append(rows[i], cell)
			}
		}
		tables = append(tables, table{s.name, rows})
	}
	return tables, nil
}

func score(r result) string { return fmt.Sprintf("%.4f", r.NSTC) }

func scoreAndMix(r result) string {
	return fmt.Sprintf("%.4f (%d/%d/%d)", r.NSTC, len(r.Static), len(r.Transit), len(r.Controllable))
}

// runs gathers the cells of a column from several sweeps, and stops at the first that fails.
type runs struct {
	lab     *lab
	setting setting
	cells   []string
	err     error
}

func (r *runs) add(write func(result) string, flag string, values []string, flags ...string) {
	if r.err != nil {
		return
	}
	var results []result
	results, r.err = r.lab.sweep(r.setting, flag, values, flags...)
	for _, result := range results {
		r.cells = append(r.cells, write(result))
	}
}

func budgetColumn(l *lab, s setting) ([]string, error) {
	write := scoreAndMix
	if s.algorithm == "best" {
		write = func(r result) string { return fmt.Sprintf("%s ≤ %.4f", scoreAndMix(r), r.NSTCBound) }
	}
	r := runs{lab: l, setting: s}
	r.add(write, "budget", budgets)
	return r.cells, r.err
}

func priceColumn(l *lab, s setting) ([]string, error) {
	r := runs{lab: l, setting: s}
	r.add(scoreAndMix, "budget", []string{"120"})
	for _, price := range prices {
		r.add(scoreAndMix, "cost-"+price.kind, price.values, "--budget", "120")
	}
	return r.cells, r.err
}

func kindColumn(l *lab, s setting) ([]string, error) {
	r := runs{lab: l, setting: s}
	r.add(score, "budget", []string{"120"})
	r.add(score, "budget", []string{"120"}, "--max-static", "0", "--max-controllable", "0")
	r.add(score, "budget", []string{"120"}, "--max-transit", "0", "--max-controllable", "0")
	r.add(score, "cost-controllable", []string{"30", "20", "10"}, "--budget", "120", "--max-static", "0", "--max-transit", "0")
	return r.cells, r.err
}

func dayColumn(l *lab, s setting) ([]string, error) {
	plans, err := l.sweep(s, "budget", []string{"330"})
	if err != nil {
		return nil, err
	}
	shares, sum := l.bySlot(plans[0]), 0.0
	for _, share := range shares {
		sum += share
	}
	var cells []string
	for _, figure := range []float64{slices.Min(shares), sum / float64(len(shares)), slices.Max(shares)} {
		cells = append(cells, fmt.Sprintf("%.4f", figure))
	}
	return cells, nil
}

func delayColumn(l *lab, s setting) ([]string, error) {
	plans, err := l.sweep(s, "budget", []string{"330"})
	if err != nil {
		return nil, err
	}
	results, err := l.delays(plans[0], probabilities)
	var cells []string
	for _, r := range results {
		cells = append(cells, fmt.Sprintf("%.4f ± %.4f", r.NSTC, max(r.High-r.NSTC, r.NSTC-r.Low)))
	}
	return cells, err
}
