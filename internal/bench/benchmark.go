package main

import (
	"context"
	"io"
	"slices"
)

// A benchmark is the whole programme of measurements.
type benchmark struct {
	dir  string
	pace pace
	// repeats is the number of trials of each job that is quick.
	repeats int
	// peer, if not nil, is measured after orgtree.
	peer tool
	log  io.Writer
}

// A score is all the trials of one tool.
type score struct {
	tool string
	// full has the jobs on the full organization.
	full map[job]trials
	// small has the applies of smallScenarios, in their order.
	small []trials
}

func (b benchmark) run(ctx context.Context) (report, error) {
	r := report{rate: b.pace.rate}
	ours, err := buildOrgtree(ctx, b.dir)
	if err != nil {
		return r, err
	}
	r.ours, err = b.score(ctx, ours, map[job]int{validate: 4 * b.repeats, plan: b.repeats, apply: 1})
	if err != nil || b.peer == nil {
		return r, err
	}
	// Each of Terraform's plans takes more than a minute.
	theirs, err := b.score(ctx, b.peer, map[job]int{validate: b.repeats, plan: 1, apply: 1})
	r.theirs = &theirs
	return r, err
}

func (b benchmark) score(ctx context.Context, t tool, repeats map[job]int) (score, error) {
	s := score{tool: t.String(), full: map[job]trials{}}
	w, err := newWorkspace(ctx, t, fullScenario(), b.dir, b.log)
	if err != nil {
		return s, err
	}
	for _, j := range jobs {
		if s.full[j], err = w.measure(ctx, j, b.pace, repeats[j]); err != nil {
			return s, err
		}
	}
	for _, small := range smallScenarios() {
		w, err := newWorkspace(ctx, t, small, b.dir, b.log)
		if err != nil {
			return s, err
		}
		// With no rate limit, only the order of calls can make an apply fail.
		applies, err := w.measure(ctx, apply, pace{latency: b.pace.latency}, b.repeats)
		if err != nil {
			return s, err
		}
		s.small = append(s.small, applies)
	}
	return s, nil
}

func (s score) faultless() bool {
	every := slices.Concat(s.small...)
	for _, ts := range s.full {
		every = append(every, ts...)
	}
	return !slices.ContainsFunc(every, func(t trial) bool {
		return t.attempts > 1 || t.refused > 0 || t.leaked || !t.right
	})
}
