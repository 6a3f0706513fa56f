// Package github is the GitHub Action: a plan comment on each pull request, an
// apply of what was reviewed once it is merged, and an issue for drift.
package github

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/github/actions"
	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/internal/gitrepo"
	"github.com/orgtree/orgtree/schema"
)

// A Mode is one of the Action's jobs.
type Mode string

// The modes.
const (
	Plan  Mode = "plan"
	Apply Mode = "apply"
	Drift Mode = "drift"
)

// Config is what a run needs besides the runner's variables.
type Config struct {
	// Mode may be empty, to choose by the event.
	Mode Mode
	File string
	// Base, if not empty, is the revision to compare with in place of the event's.
	Base string
	// Digest approves one plan, in place of reviews.
	Digest string
	// Offline plans against the base revision even where there is a key.
	Offline     bool
	FailOnDrift bool
	// Author, if not empty, is the login that the token writes as.
	Author string

	// Load reads File as it is in the working directory.
	Load      func() (*schema.Tree, error)
	Connector *cloud.Connector
	Getenv    func(name string) string
	Log       io.Writer
}

// A run is one step of one job.
type run struct {
	Config
	job    *actions.Job
	log    *actions.Log
	github *api.Client
	// path leads to the tree file from the top of the repository.
	path string
	// history is nil, and noHistory says why, if there is no git checkout.
	history   *gitrepo.File
	noHistory error
}

// Run does the job that the runner's variables describe. It has annotated the
// run with any error that it returns.
func Run(ctx context.Context, cfg Config) error {
	r := &run{Config: cfg, log: actions.NewLog(cfg.Log), path: filepath.ToSlash(filepath.Clean(cfg.File))}
	var err error
	if r.job, err = actions.ReadJob(cfg.Getenv); err != nil {
		return err
	}
	if err = r.do(ctx); err != nil {
		r.annotateError(err)
	}
	return err
}

func (r *run) do(ctx context.Context) error {
	r.Digest = strings.TrimSpace(r.Digest) // it is pasted into a form
	mode := cmp.Or(r.Mode, r.modeOfEvent())
	if err := r.checkMode(mode); err != nil {
		return err
	}
	var err error
	r.github, err = api.New(api.Config{
		URL:        r.job.APIURL,
		GraphQLURL: r.job.GraphQLURL,
		Repository: r.job.Repository,
		Token:      r.job.Token,
		Author:     r.Author,
		UserAgent:  r.Connector.UserAgent,
		Progress:   r.log.Print,
	})
	if err != nil {
		return err
	}
	if r.history, r.noHistory = gitrepo.Open(r.File, r.github.Objects(ctx)); r.history != nil {
		r.path = r.history.Path
	}
	if err := r.job.SetOutputs(map[string]string{"applied": "false"}); err != nil {
		return err
	}

	switch mode {
	case Drift:
		return r.drift(ctx)
	case Apply:
		branch, onIt, err := r.defaultBranch(ctx)
		switch {
		case err != nil:
			return err
		case onIt:
			return r.apply(ctx, branch)
		case r.Mode == Apply || r.Digest != "":
			return fmt.Errorf("only the default branch, %s, is applied, and this run is for %s", branch, r.job.Ref)
		}
	}
	return r.plan(ctx)
}

// modeOfEvent makes a plan, which changes nothing, of any event it does not know.
func (r *run) modeOfEvent() Mode {
	switch event := r.job.Event; {
	case event == "push", event == "workflow_dispatch" && r.Digest != "":
		return Apply
	case event == "schedule":
		return Drift
	}
	return Plan
}

func (r *run) checkMode(mode Mode) error {
	switch event := r.job.Event; {
	case mode != Plan && mode != Apply && mode != Drift:
		return fmt.Errorf("unknown mode %q; use plan, apply or drift, or none to choose by the event", mode)
	case event == "pull_request_target":
		return errors.New("pull_request_target would hand the key to a fork's files; use pull_request, which gives forks an offline plan")
	case mode == Apply && event != "push" && event != "workflow_dispatch":
		return fmt.Errorf("apply runs on push and workflow_dispatch, not on %s", event)
	case r.Digest != "" && (mode != Apply || event != "workflow_dispatch"):
		return errors.New("a digest is for an apply that someone starts by hand, with workflow_dispatch")
	case r.Offline && mode != Plan:
		return fmt.Errorf("only a plan can be offline, and the mode is %s", mode)
	}
	return nil
}

// defaultBranch returns that branch's name, and whether the run is for it.
func (r *run) defaultBranch(ctx context.Context) (name string, onIt bool, err error) {
	if name = r.job.DefaultBranch; name == "" {
		name, err = r.github.DefaultBranch(ctx)
	}
	return name, r.job.Ref == "refs/heads/"+name, err
}

// newerTip returns the tip of branch if the tree's files differ there from this
// run's, as they may in a re-run or a run that was overtaken.
func (r *run) newerTip(ctx context.Context, branch string, tree *schema.Tree) (string, error) {
	if r.history == nil {
		return "", r.noHistory
	}
	tip, err := r.github.Tip(ctx, branch)
	if err != nil {
		return "", err
	}
	// The two differ only if the workflow checks out something of its own choice.
	for _, rev := range []string{r.job.SHA, "HEAD"} {
		if same, err := r.history.Same(tree.Files, rev, tip); err != nil || !same {
			return tip, err
		}
	}
	return "", nil
}

func (r *run) load() (*schema.Tree, error) {
	tree, err := r.Load()
	if err == nil {
		r.annotate(actions.Warning, tree.Warnings)
	}
	return tree, err
}

// loadAt reads the tree at a revision. It is nil if that revision has none.
func (r *run) loadAt(rev string) (*schema.Tree, error) {
	if r.history == nil {
		return nil, r.noHistory
	}
	tree, err := r.history.Load(rev, cloud.Rules()...)
	if errors.Is(err, gitrepo.ErrAbsent) {
		return nil, nil
	}
	return tree, err
}
