package diff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// Compare returns what differs between desired and live. If the tree asks for
// something that the live state rules out, such as an unknown principal or a
// change that cannot be made in place, the error is a [schema.Diagnostics].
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
	if err := c.errs.Err(); err != nil {
		return nil, err
	}
	c.Accounts = c.directory.accounts
	c.Access = accessChanges(c.Objects, c.rules, c.Accounts)
	c.Digest = digest(c.Diff)
	c.guard()
	return c.Diff, nil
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
	errs   schema.Diagnostics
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
