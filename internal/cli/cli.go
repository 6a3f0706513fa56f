// Package cli is the command line: flags and wiring, one file a command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/schema"
)

// errDiffers ends a command that worked, and found a difference, with status 2.
var errDiffers = errors.New("the live state differs from the tree")

// An app is what the commands share.
type app struct {
	// Results go to out; progress and diagnostics to log.
	out, log report.Terminal
	logMu    sync.Mutex

	// clock is nil but in tests. No flag or variable sets it, as it decides what an apply revokes.
	clock func() time.Time

	file, rev string
	connector cloud.Connector
	tracer    tracer
}

// Main runs the command in os.Args, and returns its exit status.
func Main(version string) int { return mainWithClock(version, nil) }

func mainWithClock(version string, clock func() time.Time) (status int) {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		version = info.Main.Version
	}
	abortOnFatalError()
	defer reportPanic(os.Stderr, version, &status)

	a := &app{out: terminal(os.Stdout), log: terminal(os.Stderr), clock: clock}
	a.connector.Progress, a.connector.UserAgent = a.tell, "orgtree/"+strings.Trim(version, "()")
	defer a.connector.Close()
	defer a.tracer.stop(a.warn)

	// The first signal lets the calls in flight finish. A second Ctrl-C kills;
	// a SIGTERM does not, since CI runners send one hard on the heels of a SIGINT.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, func() { signal.Reset(os.Interrupt) })

	switch err := a.rootCommand(version).ExecuteContext(ctx); {
	case err == nil:
		return 0
	case errors.Is(err, errDiffers):
		return 2
	default:
		a.tell(errorText(err))
		return 1
	}
}

func (a *app) rootCommand(version string) *cobra.Command {
	root := &cobra.Command{
		Use:   "orgtree",
		Short: "Keep folders, clusters and grants equal to a YAML tree in git",
		Long: `orgtree keeps a CockroachDB Cloud organization, or a BigQuery project's folders,
equal to a YAML tree in git. It needs no state file.

For Cockroach, credentials come from COCKROACH_API_KEY, COCKROACH_API_JWT or, in
GitHub Actions, COCKROACH_OIDC_AUDIENCE. For BigQuery they come from
GOOGLE_OAUTH_ACCESS_TOKEN, or else Google's default credentials.`,
		Example: `  orgtree doctor --actor serviceAccount:orgtree
  orgtree import --actor serviceAccount:orgtree > orgtree.yaml
  orgtree plan
  orgtree apply`,
		Version:           version,
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: a.tracer.start,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	flags := root.PersistentFlags()
	flags.StringVarP(&a.file, "file", "f", "orgtree.yaml", "the tree `FILE`")
	flags.StringVar(&a.rev, "rev", "", "read the tree as it is at this git `REV`")
	flags.StringVar(&a.connector.SandboxFile, "sandbox", "", "rehearse on an in-process imitation of the service, seeded from `LIVE.yaml`")
	flags.StringVar(&a.connector.Endpoint, "endpoint", "", "the service's base `URL` (or ORGTREE_ENDPOINT)")
	flags.StringVar(&a.connector.Rate, "rate", "", "at most `N` requests a second, or 0 for no pacing (or ORGTREE_RATE; default the service's limit)")
	flags.StringVar(&a.tracer.path, "trace", "", "add each call to the service to `FILE`, with credentials removed (or ORGTREE_TRACE)")
	root.MarkFlagsMutuallyExclusive("sandbox", "endpoint")
	cobra.CheckErr(errors.Join(
		root.MarkPersistentFlagFilename("file", "yaml", "yml"),
		root.MarkPersistentFlagFilename("sandbox", "yaml", "yml"),
	))

	root.AddCommand(
		a.validateCommand(),
		a.planCommand(),
		a.applyCommand(),
		a.driftCommand(),
		a.importCommand(),
		a.accessCommand(),
		a.costCommand(),
		a.doctorCommand(),
		a.githubCommand(),
		a.sandboxCommand(),
		a.schemaCommand(),
	)
	return root
}

// tell writes progress or a diagnostic. It may be called concurrently.
func (a *app) tell(message string) {
	a.logMu.Lock()
	defer a.logMu.Unlock()
	for line := range strings.SplitSeq(message, "\n") {
		a.log.Line(strings.ReplaceAll(line, "\t", "  "))
	}
}

func (a *app) warn(warnings ...string) {
	for _, warning := range warnings {
		a.tell("warning: " + warning)
	}
}

func terminal(f *os.File) report.Terminal {
	return report.Terminal{Out: f, Color: isTerminal(f) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// errorText leaves diagnostics bare, as editors expect them.
func errorText(err error) string {
	if _, ok := errors.AsType[schema.Diagnostics](err); ok {
		return err.Error()
	}
	return "orgtree: " + err.Error()
}
