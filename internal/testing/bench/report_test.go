package main

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestReportShowsTheMedianTimeAndTheWorstOfTheRest(t *testing.T) {
	done := func(wall time.Duration, calls, throttled int) trial {
		return trial{attempts: 1, wall: wall, calls: calls, throttled: throttled, memory: 20e6, succeeded: true, right: true}
	}
	small := func(ts ...trial) []trials { return slices.Repeat([]trials{ts}, len(smallScenarios())) }
	failed := trial{attempts: 4, refused: 8, calls: 900, throttled: 300, wall: 90 * time.Second, leaked: true}
	r := report{
		rate: 10,
		ours: score{tool: "orgtree", small: small(done(0, 0, 0)), full: map[task]trials{
			validation:      {done(90*time.Millisecond, 0, 0), done(20*time.Millisecond, 0, 0), done(30*time.Millisecond, 0, 0)},
			idlePlan:        {done(time.Second, 11, 0), done(time.Second, 7, 0)},
			planWithoutSCIM: {done(10*time.Second, 107, 2)},
			reorganization:  {done(6*time.Second, 60, 20)},
		}},
		theirs: &score{tool: "Terraform", small: small(done(0, 0, 0), failed), full: map[task]trials{
			validation:     {done(time.Second, 0, 0)},
			idlePlan:       {done(80*time.Second, 700, 0)},
			reorganization: {failed},
		}},
	}
	got := r.markdown()
	for _, want := range []string{
		"| Apply a reorganization | orgtree | 60 | 20 | 6.0 s | 4.0 s | 1.50 | 20 MB | done |",
		"| Terraform | 900 | 300 | 90.0 s | 60.0 s | 1.50 | not measured | failed 4 times, leaked |",
		"| Validate | orgtree | 0 | 0 | 30 ms |",
		"| Plan, no changes | orgtree | 11 | 0 | 1.0 s |",
		"| Terraform | 1 to 4 | 0 to 8 | 1 of 2 | 1 of 2 |",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("the report lacks %s:\n%s", want, got)
		}
	}
}
