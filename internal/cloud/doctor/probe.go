package doctor

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// ScratchPrefix starts the name of the folder that a probe works in.
const ScratchPrefix = "orgtree-probe-"

// A Probe is a backend's experiments.
type Probe struct {
	// Summary tells the person who is asked what the probe will do.
	Summary string
	// TopKind is the kind of folder that can be made at the top.
	TopKind schema.Kind
	// BreaksRule tells the service's "that is not allowed" from any other
	// failure, such as a missing role, which would prove nothing.
	BreaksRule  func(error) bool
	Experiments []Experiment
}

// An Experiment tests one row of the manual's "What is assumed".
type Experiment struct {
	Assumption, IfWrong string
	// Run returns nil if the assumption holds, an error from [Wrong] if it does
	// not, and any other error if it could not tell.
	Run func(context.Context, *Scratch) error
}

type wrongError struct{ seen string }

func (e wrongError) Error() string { return e.seen }

// Wrong returns the error that disproves an assumption, with what was seen.
func Wrong(format string, args ...any) error { return wrongError{fmt.Sprintf(format, args...)} }

// Run makes a scratch folder, reports on each experiment, and removes all that
// it made, even if ctx is cancelled.
func (p Probe) Run(ctx context.Context, backend reconcile.Backend, report func(Check)) (err error) {
	s := &Scratch{backend: backend, breaksRule: p.BreaksRule}
	name := ScratchPrefix + strings.ToLower(rand.Text()[:8])
	defer func() { err = errors.Join(err, s.remove(context.WithoutCancel(ctx), report)) }()
	if s.Top, err = s.create(ctx, p.TopKind, diff.Ref{Kind: schema.Organization}, name); err != nil {
		return fmt.Errorf("the probe could not create %s %s: %w", p.TopKind.Noun(), name, err)
	}
	for _, e := range p.Experiments {
		err := e.Run(ctx, s)
		if ctx.Err() != nil {
			return errors.New("the probe was interrupted")
		}
		report(e.verdict(err))
	}
	return nil
}

func (e Experiment) verdict(err error) Check {
	if _, isWrong := errors.AsType[wrongError](err); isWrong {
		return Warning.Check("Wrong", "%s: %v", e.Assumption, err).Then("%s. Please report this, with a --trace of the probe", e.IfWrong)
	}
	if err != nil {
		return Note.Check("Unsettled", "%s: %v", e.Assumption, err)
	}
	return OK.Check("Holds", "%s", e.Assumption)
}

// SiblingNames is the experiment on names that suits every service. It renames,
// because a creation might also be refused for the number of folders.
var SiblingNames = Experiment{
	Assumption: "Sibling folder names must differ, and case counts",
	IfWrong:    "A step may be refused, or take a needless detour",
	Run: func(ctx context.Context, s *Scratch) error {
		if _, err := s.Create(ctx, s.Top, "namesake"); err != nil {
			return err
		}
		other, err := s.Create(ctx, s.Top, "other")
		if err != nil {
			return err
		}
		if err := s.WantAccepted("a name that differs only in case", s.Rename(ctx, other, "NAMESAKE")); err != nil {
			return err
		}
		return s.WantRefused("a sibling's name", s.Rename(ctx, other, "namesake"))
	},
}
