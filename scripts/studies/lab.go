package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"rsuplan/model"
)

// lab runs the program on one city, gridded as the paper's is.
type lab struct {
	ctx      context.Context
	dir      string
	city     []string
	effort   string
	instance *model.Instance
	outputs  int
}

// setting is a column of every table.
type setting struct{ title, window, algorithm string }

func newLab(ctx context.Context, dir string, city []string, effort string) (*lab, error) {
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", dir, "rsuplan/cmd/rsuplan").CombinedOutput(); err != nil {
		return nil, fmt.Errorf("build rsuplan: %w\n%s", err, out)
	}
	l := &lab{ctx: ctx, dir: dir, effort: effort, city: slices.Concat(city, []string{"--range", "396", "--roads", "primary", "--adjacency", "sides"})}
	path := filepath.Join(dir, "instance.json")
	if _, err := l.rsuplan("grid", "--out", path); err != nil {
		return nil, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	l.instance, err = model.ReadInstance(bytes.NewReader(text))
	return l, err
}

func (l *lab) rsuplan(command string, flags ...string) ([]byte, error) {
	args := slices.Concat([]string{command}, l.city, flags)
	log.Println("rsuplan", strings.Join(args, " "))
	cmd := exec.CommandContext(l.ctx, filepath.Join(l.dir, "rsuplan"), append(args, "--store", filepath.Join(l.dir, "store"))...)
	var messages bytes.Buffer
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("rsuplan %s: %w\n%s", command, err, &messages)
	}
	return out, nil
}

// result is a plan and its file.
type result struct {
	*model.Plan
	path string
}

// sweep returns the plan for each value of a flag. Prices not given are the defaults, which are the paper's.
func (l *lab) sweep(s setting, flag string, values []string, flags ...string) ([]result, error) {
	l.outputs++
	out := filepath.Join(l.dir, strconv.Itoa(l.outputs))
	_, err := l.rsuplan("sweep", append(flags, "--vary", flag+"="+strings.Join(values, ","),
		"--window", s.window, "--algorithm", s.algorithm, "--effort", l.effort, "--out", out)...)
	if err != nil {
		return nil, err
	}
	results := make([]result, len(values))
	for i, value := range values {
		results[i].path = filepath.Join(out, flag+"-"+value, "plan.json")
		text, err := os.ReadFile(results[i].path)
		if err != nil {
			return nil, err
		}
		if results[i].Plan, err = model.ReadPlan(bytes.NewReader(text)); err != nil {
			return nil, err
		}
	}
	return results, nil
}

type delayed struct{ NSTC, Low, High float64 }

func (l *lab) delays(plan result, probabilities []string) ([]delayed, error) {
	out, err := l.rsuplan("evaluate", "--plan", plan.path, "--delay", strings.Join(probabilities, ","), "--trials", "100", "--seed", "1", "--json")
	if err != nil {
		return nil, err
	}
	var answer struct{ Delay []delayed }
	err = json.Unmarshal(out, &answer)
	return answer.Delay, err
}

// bySlot returns the share of each slot's traffic that has a unit in its cell in that very slot.
func (l *lab) bySlot(plan result) []float64 {
	in := l.instance
	occupied := make([][]int, in.Slots)
	for _, visit := range slices.Concat(plan.Units(in)...) {
		for slot := visit.First; slot <= visit.Last; slot++ {
			occupied[slot] = append(occupied[slot], visit.Cell)
		}
	}
	var shares []float64
	for slot, cells := range occupied {
		covered, all := 0.0, 0.0
		for cell, weight := range in.Weights.Values[slot/in.Weights.PeriodSlots] {
			all += weight
			if slices.Contains(cells, cell) {
				covered += weight
			}
		}
		if all > 0 {
			shares = append(shares, covered/all)
		}
	}
	return shares
}
