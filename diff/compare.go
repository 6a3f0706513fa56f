package diff

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/orgtree/orgtree/schema"
)

// Compare returns what differs between desired and live. If the tree asks for
// something that the live state rules out, the error is a [schema.Diagnostics].
//
// Where the difference is plain and only cannot be undone, as with a setting
// that cannot change in place or a person who has left, a blocked Diff is
// returned beside the error.
//
// The tree's rules and dates are part of the comparison. A grant that has expired
// counts as not written, and changes that would break a rule are blocked.
func Compare(desired *schema.Tree, live *schema.Live) (*Diff, error) {
	return CompareWith(desired, live, Options{})
}

// Options adjust a comparison.
type Options struct {
	// Offline says that the live state was not read from the service, but
	// stands for an earlier revision of the tree. It then needs no ids and no
	// accounts, and whatever it does not tell is assumed to be in order. The
	// Diff has no digest, and is never to be applied.
	Offline bool
	// BestEffort returns a blocked Diff beside the error even where it is in
	// doubt which object or account the tree means.
	BestEffort bool
	// Base, if not nil, is the revision that the tree is an edit of. The findings
	// then say what the edit does to rules and dates, and a breach that is both
	// live and written in Base blocks nothing.
	Base *schema.Tree
	// OnlyExpired leaves out every change but the revocations of expired grants,
	// and every reason to block but the guards for the last admin and the actor.
	OnlyExpired bool
}

// CompareWith is [Compare] with options.
func CompareWith(desired *schema.Tree, live *schema.Live, opts Options) (*Diff, error) {
	if err := checkOrganization(desired, live); err != nil {
		return nil, err
	}
	c := matchSafely(desired, live, opts, desired.Now())
	if opts.OnlyExpired {
		c.keepOnlyExpiry()
	} else {
		c.compareWithBase(opts.Base)
		c.judgeRules()
		c.reportExtensionsByOtherGrants()
		c.warnOfGuessesThatMoveAccess()
		c.reportUnlisted()
		c.listChanges()
	}
	if !opts.BestEffort && slices.ContainsFunc(c.mistakes, func(f schema.Finding) bool { return f.Code == schema.CodeAmbiguous }) {
		return nil, c.err()
	}
	c.Accounts = c.directory.accounts
	c.Access = accessChanges(c.Objects, c.rules, c.Accounts)
	c.addDates()
	c.foreseeCreatorsGrants()
	if !c.Offline {
		c.Digest = digest(c.Diff)
	}
	c.guard()
	c.Report(c.mistakes...)
	return c.Diff, c.err()
}

// matchSafely repeats [matchTrees] until no guess has to be refused.
func matchSafely(desired *schema.Tree, live *schema.Live, opts Options, now time.Time) *comparison {
	refused := refusedGuesses{}
	c := matchTrees(desired, live, opts, now, refused)
	for c.refuseUnsafeGuesses() {
		c = matchTrees(desired, live, opts, now, refused)
	}
	return c
}

// matchTrees starts a comparison, and takes it as far as knowing each object's
// state before and after.
func matchTrees(desired *schema.Tree, live *schema.Live, opts Options, now time.Time, refused refusedGuesses) *comparison {
	c := &comparison{
		Diff:      &Diff{Desired: desired, Live: live, Offline: opts.Offline, OnlyExpired: opts.OnlyExpired, Time: now},
		rules:     desired.Rules,
		desired:   indexDesired(desired.Root),
		live:      indexLive(live.Root),
		directory: newDirectory(live.Accounts),
		refused:   refused,
	}
	c.Report(findingsOfReading(live)...)
	for _, w := range desired.Warnings {
		c.Report(schema.CodeTree.Warning(w.Pos, "%s", w.Message))
	}
	c.resolveExempt()
	c.match()
	c.decideFate(c.live.all[0])
	c.buildObjects()
	c.assumeIDsOfNamesakes()
	return c
}

// A comparison is a Diff in the making.
type comparison struct {
	*Diff
	rules     *schema.Rules
	desired   desiredIndex
	live      liveIndex
	directory directory
	refused   refusedGuesses
	// exempt are the principals whose grants are never revoked.
	exempt map[schema.Principal]bool
	// mistakes are the findings that make the comparison fail.
	mistakes []schema.Finding

	// base is the base revision matched with the same live state, if it bears on rules or dates.
	base *comparison
	// These two are filled in as they are needed.
	written        map[*Object]map[Right]schema.Grant
	breachesOfBase map[breachKey]bool
}

func checkOrganization(desired *schema.Tree, live *schema.Live) error {
	want, root := desired.Organization, live.Root
	if want == "" || strings.EqualFold(want, root.ID) || strings.EqualFold(want, root.Name) {
		return nil
	}
	return schema.Diagnostics{{
		Pos: desired.KeyPositions["organization"],
		Message: fmt.Sprintf("this tree is for organization %q, but the key belongs to %q (%s); use that organization's key",
			want, root.Name, root.ID),
	}}
}

// findingsOfReading returns the reader's warnings as findings, and then its findings.
func findingsOfReading(live *schema.Live) (all []schema.Finding) {
	for _, warning := range live.Warnings {
		all = append(all, schema.CodeIncompleteRead.Warning(schema.Position{}, "%s", warning))
	}
	return append(all, live.Findings...)
}

// failf records a mistake: something that the tree asks for and the live state rules out.
func (c *comparison) failf(code schema.Code, pos schema.Position, format string, args ...any) {
	c.mistakes = append(c.mistakes, code.Block(pos, format, args...))
}

func (c *comparison) err() error {
	var all schema.Diagnostics
	for _, mistake := range c.mistakes {
		all.Addf(mistake.Pos, "%s", mistake.Message)
	}
	return all.Err()
}
