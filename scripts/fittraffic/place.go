package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/project"
	"gonum.org/v1/gonum/stat"

	"rsuplan/ingest"
	"rsuplan/internal/config"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
	"rsuplan/internal/traffic"
)

// place is a map and its counts. The readings are in a seeded random order.
type place struct {
	name     string
	survey   *traffic.Survey
	counts   []traffic.Count
	readings []*traffic.Reading
}

func readPlace(ctx context.Context, folder string) (*place, error) {
	read := func(kind source.Kind, name string) (*source.Data, error) {
		path := filepath.Join(folder, name)
		return ingest.Read(ctx, source.Request{Kind: kind, Files: []source.File{{Name: path, Path: path}}, Streets: true, Limits: config.DefaultLimits()})
	}
	roads, err := read(source.KindOSM, "roads.osm.pbf")
	if err != nil {
		return nil, err
	}
	counts, err := read(source.KindCounts, "counts.csv")
	if err != nil {
		return nil, err
	}
	var extent geo.Extent
	for i := range roads.Streets.Ways {
		extent.Add(roads.Streets.Ways[i].Line[0])
	}
	plane, p := geo.Local(extent.Bound()), &place{name: filepath.Base(folder)}
	for _, t := range counts.Traffic {
		p.counts = append(p.counts, traffic.Count{Line: project.LineString(t.Line.Clone(), plane.Forward), Road: t.Road, Daily: t.Daily})
	}
	if p.survey, err = traffic.NewSurvey(ctx, roads.Streets, func(at orb.Point) (orb.Point, bool) { return plane.Forward(at), true }); err != nil {
		return nil, err
	}
	if p.readings, err = p.survey.Readings(ctx, &traffic.Fitted, p.counts); err != nil {
		return nil, err
	}
	if len(p.readings) < 2*fewCounts {
		return nil, fmt.Errorf("%s has daily counts on %d roads, and a place needs %d", folder, len(p.readings), 2*fewCounts)
	}
	shuffle(p.readings, 0)
	return p, nil
}

func shuffle(readings []*traffic.Reading, seed uint64) {
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(readings), func(i, j int) { readings[i], readings[j] = readings[j], readings[i] })
}

// score is the median error on counts that the estimate was not given, and with none the rank correlation.
type score struct{ none, rank, twenty, half float64 }

func (s *score) add(other score, share float64) {
	*s = score{s.none + share*other.none, s.rank + share*other.rank, s.twenty + share*other.twenty, s.half + share*other.half}
}

const fewCounts = 20

func (p *place) score(ctx context.Context, model *traffic.Model) (s score, err error) {
	if s.none, s.rank, err = p.try(ctx, model, 0, 1); err != nil {
		return s, err
	}
	if s.twenty, _, err = p.try(ctx, model, fewCounts, 30); err != nil {
		return s, err
	}
	s.half, _, err = p.try(ctx, model, len(p.readings)/2, 10)
	return s, err
}

// try gives the estimate some of the counts and scores it on the rest, as a mean over random choices.
func (p *place) try(ctx context.Context, model *traffic.Model, given, choices int) (miss, rank float64, err error) {
	readings := slices.Clone(p.readings)
	for choice := range choices {
		shuffle(readings, uint64(choice))
		var counts []traffic.Count
		for _, r := range readings[:given] {
			counts = append(counts, p.counts[r.Count])
		}
		estimate, err := p.survey.Estimate(ctx, model, counts)
		if err != nil {
			return 0, 0, err
		}
		var guesses, truths, misses []float64
		for _, r := range readings[given:] {
			guess := 0.0
			for _, i := range r.Stretches {
				guess += estimate.Volumes[i].Daily
			}
			guesses, truths, misses = append(guesses, guess), append(truths, r.Daily), append(misses, math.Abs(guess/r.Daily-1))
		}
		slices.Sort(misses)
		miss += (misses[len(misses)/2] + misses[(len(misses)-1)/2]) / 2 / float64(choices)
		rank += stat.Correlation(ranks(guesses), ranks(truths), nil) / float64(choices)
	}
	return miss, rank, nil
}

// ranks gives equal values the mean of their places.
func ranks(values []float64) []float64 {
	ranks := make([]float64, len(values))
	for i, a := range values {
		for _, b := range values {
			if b < a {
				ranks[i]++
			} else if b == a {
				ranks[i] += 0.5
			}
		}
	}
	return ranks
}
