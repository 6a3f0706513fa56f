package bigquery

import (
	"context"
	"slices"

	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/cloud/doctor"
	"github.com/orgtree/orgtree/internal/cloud/parallel"
	"github.com/orgtree/orgtree/schema"
)

var _ capability.Doctor = (*Backend)(nil)

// Examine implements [capability.Doctor].
func (b *Backend) Examine(ctx context.Context, desired *schema.Tree) []doctor.Check {
	top, err := b.list(ctx, address{kind: schema.Organization})
	if err != nil {
		return []doctor.Check{doctor.Problem.Check("Credential", "listing the team folders of %s: %v", b.location, err).
			Then("check the project and the location, that the Dataform API is enabled, and that the caller has roles/dataform.viewer")}
	}
	caller := "an account that the token does not name"
	if b.caller != "" {
		caller = string(b.caller)
	}
	checks := []doctor.Check{
		doctor.OK.Check("Credential", "for %s, in %s", caller, b.location),
		doctor.OK.Check("Reads", "team folders (%d); any that the caller cannot read are left out without a sign", len(top.resources)),
	}
	switch {
	case desired.Actor == "":
		checks = append(checks, doctor.Warning.Check("Actor", "none is named, so no plan can protect the grants of whoever applies it").
			Then("name the account that applies: actor: in the tree, or --actor here"))
	case b.caller != "" && b.caller != desired.Actor:
		checks = append(checks, doctor.Note.Check("Actor", "%s is not the caller", desired.Actor).
			Then("run the doctor as the actor too, to see what it may change"))
	}
	teams := slices.DeleteFunc(top.resources, func(team resource) bool {
		return desired.Root != nil && !slices.ContainsFunc(desired.Root.Children, func(n *schema.Node) bool { return n.ID == team.id || n.Name == team.name })
	})
	if len(teams) > 0 {
		checks = append(checks, b.checkControl(ctx, teams))
	}
	return checks
}

// checkControl stands in for a list of the caller's roles: those on the project
// cannot be read through this API, but what they allow can be asked.
func (b *Backend) checkControl(ctx context.Context, teams []resource) doctor.Check {
	needed := []string{"dataform.teamFolders.update", "dataform.teamFolders.setIamPolicy"}
	controlled := make([]bool, len(teams))
	err := parallel.Each(ctx, len(teams), concurrency, func(ctx context.Context, i int) error {
		held, err := b.testPermissions(ctx, teams[i].address, needed)
		controlled[i] = err == nil && len(held.Permissions) == len(needed)
		return err
	})
	if err != nil {
		return doctor.Note.Check("Caller", "its permissions could not be tested: %v", err).Then("apply tests them again before it writes")
	}
	if i := slices.Index(controlled, false); i >= 0 {
		lacking := len(slices.DeleteFunc(controlled, func(ok bool) bool { return ok }))
		return doctor.Note.Check("Caller", "may not manage %d of %d team folders, such as %s", lacking, len(teams), teams[i].name).
			Then("that is enough to plan; to apply, use an account with roles/dataform.admin on the project")
	}
	return doctor.OK.Check("Caller", "may manage the team folders (%d) and their grants", len(teams))
}
