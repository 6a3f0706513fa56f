package github_test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/testing/githubtest"
)

// beOrgtree is the variable that makes the test binary act as the real one.
const beOrgtree = "ORGTREE_TEST_MAIN"

type action struct {
	Inputs  map[string]struct{ Default string }
	Outputs map[string]struct{ Value string }
	Runs    struct{ Steps []actionStep }
}

type actionStep struct {
	ID, If, Run string
	Env         map[string]string
}

// A runner runs the shell steps of action.yml as GitHub's would. It skips the
// steps that save and restore the cache.
type runner struct {
	*job
	actionPath string
	// values are what expressions can name, such as "inputs.file".
	values map[string]string
}

func newRunner(j *job, actionPath, ref string) *runner {
	for _, tool := range []string{"bash", "curl"} {
		if _, err := exec.LookPath(tool); err != nil || runtime.GOOS == "windows" {
			j.Skip("needs " + tool + " on Unix")
		}
	}
	delete(j.env, "GITHUB_TOKEN") // a step gets it only through the input
	maps.Copy(j.env, map[string]string{"GITHUB_ACTION_PATH": actionPath, "RUNNER_OS": "Linux", "RUNNER_ARCH": "X64"})
	return &runner{j, actionPath, map[string]string{
		"github.token": githubtest.Token, "github.action_repository": "owner/orgtree", "github.action_ref": ref,
	}}
}

var (
	expression = regexp.MustCompile(`\$\{\{ (\S+) \}\}`)
	condition  = regexp.MustCompile(`^(\S+) ([!=])= '(.*)'$`)
)

func (r *runner) expand(text string) string {
	return expression.ReplaceAllStringFunc(text, func(match string) string { return r.values[expression.FindStringSubmatch(match)[1]] })
}

func (r *runner) use(with map[string]string) (log string, outputs map[string]string, err error) {
	var a action
	text, err := os.ReadFile(filepath.Join(r.actionPath, "action.yml"))
	r.check(err)
	r.check(yaml.Unmarshal(text, &a))
	for name, input := range a.Inputs {
		r.values["inputs."+name] = r.expand(input.Default)
	}
	for name, value := range with {
		r.values["inputs."+name] = value
	}
	for _, step := range a.Runs.Steps {
		printed, err := r.step(step)
		if log += printed; err != nil {
			return log, nil, err
		}
	}
	outputs = map[string]string{}
	for name, output := range a.Outputs {
		outputs[name] = r.expand(output.Value)
	}
	return log, outputs, nil
}

func (r *runner) step(step actionStep) (log string, err error) {
	if strings.Contains(step.Run, "${{") {
		r.Errorf("step %s pastes an expression into its script", step.ID)
	}
	if c := condition.FindStringSubmatch(step.If); step.Run == "" || c != nil && (r.values[c[1]] == c[3]) != (c[2] == "=") {
		return "", nil
	}
	cmd := exec.CommandContext(r.Context(), "bash", "--noprofile", "--norc", "-e", "-o", "pipefail", "-c", step.Run)
	cmd.Dir, cmd.Env = r.workspace, os.Environ()
	for name, value := range r.env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	for name, value := range step.Env {
		cmd.Env = append(cmd.Env, name+"="+r.expand(value))
	}
	printed, err := cmd.CombinedOutput()
	for name, value := range parseOutputs(take(r.env["GITHUB_OUTPUT"])) {
		r.values["steps."+step.ID+".outputs."+name] = value
	}
	return string(printed), err
}

// release publishes v1.2.3, whose binary starts this one.
func (w *world) release(tamper string) {
	self, err := os.Executable()
	w.check(err)
	binary := fmt.Sprintf("#!/bin/sh\n%s=1 exec '%s' \"$@\"\n", beOrgtree, self)
	assets := map[string]string{
		"orgtree_linux_amd64": binary + tamper,
		"checksums.txt":       fmt.Sprintf("%x  orgtree_darwin_arm64\n%x  orgtree_linux_amd64\n", sha256.Sum256([]byte(binary+tamper)), sha256.Sum256([]byte(binary))),
	}
	w.hub.Intercept = func(reply http.ResponseWriter, r *http.Request) bool {
		name, ok := strings.CutPrefix(r.URL.Path, "/owner/orgtree/releases/download/v1.2.3/")
		if ok {
			fmt.Fprint(reply, assets[name])
		}
		return ok
	}
}

func TestActionRunsItsRelease(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	root, err := filepath.Abs("../..")
	w.check(err)
	use := func(j *job) (string, map[string]string, error) {
		j.env["ORGTREE_ENDPOINT"], j.env["ORGTREE_RATE"] = w.url, "0"
		return newRunner(j, root, "v1.2.3").use(map[string]string{"file": treeFile})
	}
	pull := w.open(files{alpha: w.leaf + w.grant("ann")})

	w.release("# tampered with")
	if log, _, err := use(w.onPull(pull)); err == nil || !strings.Contains(log, "does not match the checksum") || len(w.hub.Posts) > 0 {
		t.Fatalf("a binary with the wrong checksum: %v\n%s", err, log)
	}

	w.release("")
	for _, step := range []struct {
		job     func() *job
		applied string
	}{
		{func() *job { return w.onPull(pull) }, "false"},
		{func() *job { return w.onPush(w.merge(pull, "squash")) }, "true"},
	} {
		log, outputs, err := use(step.job())
		if err != nil {
			t.Fatalf("%v\n%s", err, log)
		}
		w.wantText("outputs", fmt.Sprint(outputs), "applied:"+step.applied, "has-changes:true", " changes:1", "gains:1", "losses:0", "removals:0", "not : ")
	}
	w.wantLive("Alpha/pay-db", "Alpha:ann")
}

func TestActionBuildsItsSourceAndPassesInputsAsText(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the compiler")
	}
	w := newWorld(t, cockroachDialect)
	source := fstest.MapFS{
		"go.mod":              {Data: []byte("module example.com/orgtree\n")},
		"cmd/orgtree/main.go": {Data: []byte("package main\nimport \"os\"\nfunc main() { for _, a := range os.Args[1:] { print(`[`, a, `]`) } }\n")},
	}
	for _, name := range []string{"action.yml", "scripts/action-install.sh", "scripts/source-hash.sh"} {
		text, err := os.ReadFile("../../" + name)
		w.check(err)
		source[name] = &fstest.MapFile{Data: text}
	}
	dir := t.TempDir()
	w.check(os.CopyFS(dir, source))
	cache, err := exec.CommandContext(t.Context(), "go", "env", "GOCACHE").Output()
	w.check(err)

	// The stand-in has no such release, so that too is built.
	r := newRunner(w.onSchedule(), dir, "v9.9.9")
	r.env["GOCACHE"], r.env["GOOS"] = strings.TrimSpace(string(cache)), "plan9"
	r.env["GITHUB_ENV"], r.env["GITHUB_PATH"] = filepath.Join(dir, "later-steps"), filepath.Join(dir, "later-steps")
	const odd = `a b"; echo $(echo x) * '`
	log, _, err := r.use(map[string]string{"file": odd, "mode": "--help " + odd, "allow-removals": odd})
	if err != nil {
		t.Fatalf("%v\n%s", err, log)
	}
	w.wantText("arguments", log, "[--file="+odd+"]", "[--allow-removals="+odd+"][--][--help "+odd+"]")
	key := r.values["steps.install.outputs.cache-key"]
	if r.values["steps.build.outputs.built"] != "true" || take(r.env["GITHUB_ENV"]) != "" {
		t.Errorf("it was not built, or later steps are affected: %v", r.values)
	}

	for _, wantBuild := range []bool{false, true} {
		if wantBuild {
			w.check(os.WriteFile(filepath.Join(dir, "cmd/orgtree/more.go"), []byte("package main\n"), 0o644))
		}
		r = newRunner(r.job, dir, "v1")
		_, _, err = r.use(nil)
		w.check(err)
		if built, rekeyed := r.values["steps.build.outputs.built"] == "true", r.values["steps.install.outputs.cache-key"] != key; built != wantBuild || rekeyed != wantBuild {
			t.Errorf("source changed: %v, but built: %v, new cache key: %v", wantBuild, built, rekeyed)
		}
	}
}
