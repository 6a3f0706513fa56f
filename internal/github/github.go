// Package github is the GitHub Action: a plan comment on each pull request, an
// apply of what was reviewed once it is merged, an issue for drift, and the
// revocation of grants that have expired.
package github

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/github/actions"
	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/schema"
)

// A Mode is one of the Action's jobs.
type Mode string

// The modes.
const (
	Plan  Mode = "plan"
	Apply Mode = "apply"
	Drift Mode = "drift"
	// Expire is never chosen by the event.
	Expire Mode = "expire"
)

// Modes lists them all.
var Modes = []Mode{Plan, Apply, Drift, Expire}

// Config is what a step needs besides the runner's variables.
type Config struct {
	// Mode may be empty, to choose by the event.
	Mode Mode
	// File names the trees: one or more paths or globs.
	File string
	// Base, if not empty, is the revision to compare with in place of the event's.
	Base string
	// Digest approves one plan, in place of reviews.
	Digest string
	// Offline plans against the base revision even where there is a key.
	Offline     bool
	FailOnDrift bool
	// Cost adds prices to a plan. Applies and drift issues never show any.
	Cost bool
	// Author, if not empty, is the login that the token writes as.
	Author string

	// Load reads a tree file as it is in the working directory.
	Load      func(file string) (*schema.Tree, error)
	Connector *cloud.Connector
	Getenv    func(name string) string
	Log       io.Writer
	// Sleep waits for GitHub to catch up with a merge.
	Sleep func(context.Context, time.Duration) error
	// Clock is that of every tree: see [schema.Tree]. Only tests set it.
	Clock func() time.Time
}

// A step is one use of the Action in a job. It has a [run] for each tree.
type step struct {
	Config
	job    *actions.Job
	log    *actions.Log
	github *api.Client
	runs   []*run
	// indexPauses are the waits for GitHub's index that the step may still make.
	indexPauses []time.Duration
}

// Run does the job that the runner's variables describe. It has annotated the
// run with any error that it returns.
func Run(ctx context.Context, cfg Config) error {
	s := &step{Config: cfg, log: actions.NewLog(cfg.Log)}
	var err error
	if s.job, err = actions.ReadJob(cfg.Getenv); err != nil {
		return err
	}
	if err := s.prepare(ctx); err != nil {
		return s.fail(err)
	}
	switch s.Mode {
	case Plan:
		err = s.each(ctx, (*run).plan)
		s.noteOfflinePlans()
	case Apply:
		err = s.apply(ctx)
	case Drift:
		err = s.each(ctx, (*run).drift)
	case Expire:
		err = s.each(ctx, (*run).expire)
	}
	return errors.Join(err, s.fail(s.setOutputs()))
}

// prepare settles the mode, and finds the trees.
func (s *step) prepare(ctx context.Context) error {
	s.Digest = strings.TrimSpace(s.Digest) // it is pasted into a form
	mustApply := s.Mode == Apply || s.Mode == Expire || s.Digest != ""
	s.Mode = cmp.Or(s.Mode, s.modeOfEvent())
	if err := s.checkMode(); err != nil {
		return err
	}
	var err error
	s.github, err = api.New(api.Config{
		URL:        s.job.APIURL,
		GraphQLURL: s.job.GraphQLURL,
		Repository: s.job.Repository,
		Token:      s.job.Token,
		Author:     s.Author,
		UserAgent:  s.Connector.UserAgent,
		Progress:   s.log.Print,
	})
	if err != nil {
		return err
	}
	if err := s.job.SetOutputs(map[string]string{"applied": "false"}); err != nil {
		return err
	}
	if s.Mode == Apply || s.Mode == Expire {
		switch branch, onIt, err := s.defaultBranch(ctx); {
		case err != nil:
			return err
		case !onIt && mustApply:
			return fmt.Errorf("only the default branch, %s, is applied, and this run is for %s", branch, s.job.Ref)
		case !onIt:
			s.Mode = Plan
		}
	}
	if s.job.Event == "push" { // no other run starts within seconds of a merge
		s.indexPauses = indexPauses
	}
	return s.findTrees(ctx)
}

// modeOfEvent makes a plan, which changes nothing, of any event it does not know.
func (s *step) modeOfEvent() Mode {
	switch event := s.job.Event; {
	case event == "push", event == "workflow_dispatch" && s.Digest != "":
		return Apply
	case event == "schedule":
		return Drift
	}
	return Plan
}

func (s *step) checkMode() error {
	switch mode, event := s.Mode, s.job.Event; {
	case !slices.Contains(Modes, mode):
		return fmt.Errorf("unknown mode %q; use one of %v, or none to choose by the event", mode, Modes)
	case event == "pull_request_target":
		return errors.New("pull_request_target would hand the key to a fork's files; use pull_request, which gives forks an offline plan")
	case mode == Apply && event != "push" && event != "workflow_dispatch":
		return fmt.Errorf("apply runs on push and workflow_dispatch, not on %s", event)
	case mode == Expire && event != "schedule" && event != "workflow_dispatch":
		return fmt.Errorf("expire runs on schedule and workflow_dispatch, not on %s", event)
	case s.Digest != "" && (mode != Apply || event != "workflow_dispatch"):
		return errors.New("a digest is for an apply that someone starts by hand, with workflow_dispatch")
	case s.Offline && mode != Plan:
		return fmt.Errorf("only a plan can be offline, and the mode is %s", mode)
	}
	return nil
}

// defaultBranch returns that branch's name, and whether the step runs for it.
func (s *step) defaultBranch(ctx context.Context) (name string, onIt bool, err error) {
	if s.job.DefaultBranch == "" {
		s.job.DefaultBranch, err = s.github.DefaultBranch(ctx)
	}
	return s.job.DefaultBranch, s.job.Ref == "refs/heads/"+s.job.DefaultBranch, err
}

// each does one job for every tree, whatever becomes of the others.
func (s *step) each(ctx context.Context, do func(*run, context.Context) error) error {
	var errs []error
	for _, r := range s.runs {
		r.logHeading()
		errs = append(errs, r.fail(do(r, ctx)))
	}
	return errors.Join(errs...)
}
