package diff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// Compare returns what differs between desired and live. If the tree asks for
// something that the live state rules out, the error is a [schema.Diagnostics].
//
// Where the difference is plain and only cannot be undone, as with a setting
// that cannot change in place, a blocked Diff is returned beside the error.
func Compare(desired *schema.Tree, live *schema.Live) (*Diff, error) {
	if err := checkOrganization(desired, live); err != nil {
		return nil, err
	}
	c := &comparison{
		Diff:      &Diff{Desired: desired, Live: live, Warnings: slices.Clone(live.Warnings)},
		rules:     desired.Rules,
		desired:   indexDesired(desired.Root),
		live:      indexLive(live.Root),
		directory: newDirectory(live.Accounts),
	}
	for _, w := range desired.Warnings {
		c.Warnings = append(c.Warnings, w.String())
	}

	c.resolveExempt()
	c.match()
	c.decideFate(c.live.all[0])
	c.buildObjects()
	c.reportUnlisted()
	c.listChanges()
	if len(c.errs) > 0 {
		return nil, slices.Concat(c.errs, c.impossible).Err()
	}
	c.Accounts = c.directory.accounts
	c.Access = accessChanges(c.Objects, c.rules, c.Accounts)
	c.Digest = digest(c.Diff)
	c.guard()
	for _, d := range c.impossible {
		c.Blocked = append(c.Blocked, d.String())
	}
	return c.Diff, c.impossible.Err()
}

// A comparison is a Diff in the making.
type comparison struct {
	*Diff
	rules     *schema.Rules
	desired   desiredIndex
	live      liveIndex
	directory directory
	// exempt are the principals whose grants are never revoked.
	exempt map[schema.Principal]bool
	// errs leave the difference in doubt; impossible are changes that cannot be made.
	errs, impossible schema.Diagnostics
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

func (c *comparison) warnf(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

func (c *comparison) warnAt(pos schema.Position, format string, args ...any) {
	c.Warnings = append(c.Warnings, schema.Diagnostic{Pos: pos, Message: fmt.Sprintf(format, args...)}.String())
}

func (c *comparison) blockf(format string, args ...any) {
	c.Blocked = append(c.Blocked, fmt.Sprintf(format, args...))
}
