package github_test

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/github"
	"github.com/orgtree/orgtree/internal/testing/githubtest"
	"github.com/orgtree/orgtree/schema"
)

// A job is a workflow run, ready to start.
type job struct {
	*world
	github.Config
	env       map[string]string
	workspace string
	// head is the commit of a pull request that the job is a check of, or empty.
	head string
}

func (w *world) checkOut(sha string) (dir string) {
	if !w.sparse {
		dir = w.TempDir()
		w.origin.Git("worktree", "add", "--detach", dir, sha)
		return dir
	}
	checkout := w.origin.Clone("--no-checkout", "--depth=1", "--filter=blob:none", "--sparse")
	checkout.Git("fetch", "--depth=1", "origin", sha)
	checkout.Git("sparse-checkout", "set", "org")
	checkout.Git("checkout", "--detach", sha)
	return checkout.Dir
}

func (w *world) job(event, ref, sha string, payload map[string]any) *job {
	temp := w.TempDir()
	encoded, err := json.Marshal(payload)
	w.check(err)
	w.check(os.WriteFile(filepath.Join(temp, "event.json"), encoded, 0o644))
	return &job{world: w, workspace: w.checkOut(sha), env: map[string]string{
		"GITHUB_EVENT_NAME":   event,
		"GITHUB_EVENT_PATH":   filepath.Join(temp, "event.json"),
		"GITHUB_REPOSITORY":   githubtest.Repository,
		"GITHUB_REF":          ref,
		"GITHUB_SHA":          sha,
		"GITHUB_RUN_ID":       "1",
		"GITHUB_TOKEN":        githubtest.Token,
		"GITHUB_SERVER_URL":   w.hub.URL,
		"GITHUB_API_URL":      w.hub.URL + "/api/v3",
		"GITHUB_GRAPHQL_URL":  w.hub.URL + "/api/graphql",
		"GITHUB_STEP_SUMMARY": filepath.Join(temp, "summary"),
		"GITHUB_OUTPUT":       filepath.Join(temp, "output"),
		"RUNNER_TEMP":         temp,
	}}
}

// testMerge returns the commit that merging a pull request into base would make.
// That is empty if the two conflict, or base has it all.
func (w *world) testMerge(pull *githubtest.Pull, base string) string {
	w.origin.Git("switch", "--detach", base)
	defer w.origin.Git("checkout", "--force", "main")
	if w.origin.Command("merge", "--no-ff", "--message=Test merge", pull.Head).Run() != nil || w.origin.Resolve("HEAD") == base {
		return ""
	}
	return w.origin.Resolve("HEAD")
}

func (w *world) onPull(pull *githubtest.Pull) *job {
	return w.onTestMerge(pull, w.testMerge(pull, w.baseOf(pull)))
}

func (w *world) onTestMerge(pull *githubtest.Pull, commit string) *job {
	j := w.job("pull_request", "refs/pull/"+strconv.Itoa(pull.Number)+"/merge", commit, map[string]any{"pull_request": pull.JSON()})
	if pull.HeadRepo != githubtest.Repository || pull.Author == "dependabot[bot]" {
		j.env["GITHUB_TOKEN"] = githubtest.ReadOnlyToken
	}
	j.env["GITHUB_ACTOR"], j.head = pull.Author, pull.Head
	return j
}

// onQueue queues a pull request behind base, which is the tip or another entry's commit.
func (w *world) onQueue(pull *githubtest.Pull, base string) *job {
	ref := fmt.Sprintf("refs/heads/gh-readonly-queue/main/pr-%d-%s", pull.Number, base)
	return w.job("merge_group", ref, w.testMerge(pull, base), map[string]any{"merge_group": map[string]any{"base_sha": base}})
}

func (w *world) onPush(sha string) *job {
	return w.job("push", "refs/heads/main", sha, map[string]any{"repository": map[string]any{"default_branch": "main"}})
}

func (w *world) onDispatch(digest string) *job {
	j := w.job("workflow_dispatch", "refs/heads/main", w.tip(), map[string]any{"inputs": nil})
	j.Digest = digest
	return j
}

func (w *world) onSchedule() *job { return w.job("schedule", "refs/heads/main", w.tip(), nil) }

// An outcome is all that a job leaves behind.
type outcome struct {
	err          error
	log, summary string
	outputs      map[string]string
	// calls and writes went to the service, and posts to GitHub.
	calls, writes int
	posts         []string
	// waited is how long it would have slept.
	waited time.Duration
}

func (j *job) run(ctx context.Context) outcome {
	var log strings.Builder
	cfg := j.Config
	var names []string
	for name := range strings.FieldsSeq(cmp.Or(cfg.File, treeFile)) {
		names = append(names, filepath.Join(j.workspace, name))
	}
	cfg.File = strings.Join(names, "\n")
	cfg.Load = func(file string) (*schema.Tree, error) { return schema.Load(file, cloud.Rules()...) }
	var waited time.Duration
	cfg.Sleep = func(_ context.Context, pause time.Duration) error {
		waited += pause
		return nil
	}
	cfg.Connector, cfg.Log, cfg.Getenv = j.connector(), &log, func(name string) string { return j.env[name] }

	before, posted := j.network.Counts(), len(j.hub.Writes)
	err := github.Run(ctx, cfg)
	after := j.network.Counts()
	if j.head != "" {
		conclusion := map[bool]string{true: "success", false: "failure"}[err == nil]
		j.hub.Checks = append(j.hub.Checks, &githubtest.Check{Head: j.head, Conclusion: conclusion, Completed: j.hub.Now(), Log: log.String()})
	}
	return outcome{
		err:     err,
		waited:  waited,
		log:     log.String(),
		summary: take(j.env["GITHUB_STEP_SUMMARY"]),
		outputs: parseOutputs(take(j.env["GITHUB_OUTPUT"])),
		calls:   after.Reads + after.Writes - before.Reads - before.Writes,
		writes:  after.Writes - before.Writes,
		posts:   j.hub.Writes[posted:],
	}
}

// take reads and removes a file that the job may not have written.
func take(file string) string {
	text, _ := os.ReadFile(file)
	_ = os.Remove(file)
	return string(text)
}

func parseOutputs(text string) map[string]string {
	outputs := map[string]string{}
	for text != "" {
		var line string
		line, text, _ = strings.Cut(text, "\n")
		name, value, _ := strings.Cut(line, "=")
		if before, delimiter, ok := strings.Cut(line, "<<"); ok {
			name = before
			value, text, _ = strings.Cut(text, "\n"+delimiter+"\n")
		}
		outputs[name] = value
	}
	return outputs
}

func (j *job) passes() outcome {
	j.Helper()
	o := j.run(j.Context())
	if o.err != nil {
		j.Fatalf("the job failed: %v\n%s", o.err, o.log)
	}
	if j.env["GITHUB_EVENT_NAME"] != "push" && j.Digest == "" && j.Mode != github.Apply && j.Mode != github.Expire && o.writes > 0 {
		j.Fatalf("a job that must only read made %d writes", o.writes)
	}
	return o
}

// refuses runs a job that must fail without writing to the service.
func (j *job) refuses(why string) outcome {
	j.Helper()
	o := j.run(j.Context())
	if o.err == nil || !strings.Contains(o.err.Error(), why) || o.writes > 0 {
		j.Fatalf("got %v after %d writes, want none and an error with %q\n%s", o.err, o.writes, why, o.log)
	}
	return o
}
