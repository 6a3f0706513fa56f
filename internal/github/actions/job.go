// Package actions speaks with the GitHub Actions runner: it reads what the job
// is about, and writes the step's log, summary and outputs.
package actions

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/google/go-github/v60/github"

	"github.com/orgtree/orgtree/internal/github/api"
)

// A Job is what the runner's variables and the event's payload say.
type Job struct {
	Event      string
	Repository string
	Ref, SHA   string
	Actor      string
	// Pull is nil unless the event is about a pull request.
	Pull *api.Pull
	// QueueBase is the commit that a merge queue's commit would follow.
	QueueBase string
	// QueuePull is the number of the pull request that that commit adds, or zero.
	QueuePull int
	// DefaultBranch is empty if the payload does not tell.
	DefaultBranch string

	APIURL, GraphQLURL, Token string
	// RunURL is the run's page, or empty.
	RunURL string
	// TempDir is emptied when the job ends.
	TempDir string

	summaryFile, outputFile string
}

// ReadJob reads the job from its environment.
func ReadJob(getenv func(string) string) (*Job, error) {
	job := &Job{
		Event:       getenv("GITHUB_EVENT_NAME"),
		Repository:  getenv("GITHUB_REPOSITORY"),
		Ref:         getenv("GITHUB_REF"),
		SHA:         getenv("GITHUB_SHA"),
		Actor:       getenv("GITHUB_ACTOR"),
		APIURL:      getenv("GITHUB_API_URL"),
		GraphQLURL:  getenv("GITHUB_GRAPHQL_URL"),
		Token:       getenv("GITHUB_TOKEN"),
		TempDir:     getenv("RUNNER_TEMP"),
		summaryFile: getenv("GITHUB_STEP_SUMMARY"),
		outputFile:  getenv("GITHUB_OUTPUT"),
	}
	for _, name := range []string{"GITHUB_EVENT_NAME", "GITHUB_EVENT_PATH", "GITHUB_REPOSITORY", "GITHUB_API_URL"} {
		if getenv(name) == "" {
			return nil, fmt.Errorf("%s is not set; this command is for GitHub Actions, so elsewhere use plan, apply or drift", name)
		}
	}
	if server, id := getenv("GITHUB_SERVER_URL"), getenv("GITHUB_RUN_ID"); server != "" && id != "" {
		job.RunURL = strings.Join([]string{server, job.Repository, "actions/runs", id}, "/")
	}
	if err := job.readPayload(getenv("GITHUB_EVENT_PATH")); err != nil {
		return nil, fmt.Errorf("reading the event at GITHUB_EVENT_PATH: %w", err)
	}
	return job, nil
}

// Only the name of the queue's branch tells its pull request.
var queueRef = regexp.MustCompile(`/pr-(\d+)(-[0-9a-f]+)?$`)

func (j *Job) readPayload(file string) error {
	text, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	var payload struct {
		Number      int                 `json:"number"`
		PullRequest *github.PullRequest `json:"pull_request"`
		MergeGroup  struct {
			BaseSHA string `json:"base_sha"`
		} `json:"merge_group"`
		Repository struct {
			DefaultBranch string `json:"default_branch"`
		} `json:"repository"`
	}
	if err := json.Unmarshal(text, &payload); err != nil {
		return err
	}
	j.QueueBase, j.DefaultBranch = payload.MergeGroup.BaseSHA, payload.Repository.DefaultBranch
	if match := queueRef.FindStringSubmatch(j.Ref); match != nil && j.QueueBase != "" {
		j.QueuePull, _ = strconv.Atoi(match[1])
	}
	if payload.PullRequest != nil {
		j.Pull = new(api.NewPull(payload.PullRequest))
		j.Pull.Number = cmp.Or(j.Pull.Number, payload.Number)
	}
	return nil
}

// MaxSummary is the most bytes of a step's summary. A longer one is dropped whole.
const MaxSummary = 1 << 20

// Summarize adds Markdown to the step's summary.
func (j *Job) Summarize(markdown string) error { return appendTo(j.summaryFile, markdown) }

// SetOutputs gives values to the step's outputs, replacing earlier ones.
func (j *Job) SetOutputs(outputs map[string]string) error {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(outputs)) {
		if value := outputs[name]; strings.ContainsAny(value, "\r\n") {
			fmt.Fprintf(&text, "%s<<%s\n%s\n%[2]s\n", name, rand.Text(), value)
		} else {
			fmt.Fprintf(&text, "%s=%s\n", name, value)
		}
	}
	return appendTo(j.outputFile, text.String())
}

func appendTo(name, text string) error {
	if name == "" {
		return nil
	}
	file, err := os.OpenFile(name, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	return errors.Join(err, file.Close())
}
