package workflow

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/cloud/doctor"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// Examine reports whether plans can work, and ends with the proof: it plans the
// tree, or if that has no Root, an import of what is live. It writes nothing.
func Examine(ctx context.Context, reader reconcile.Reader, tree *schema.Tree, report func(...doctor.Check)) {
	if backend, ok := reader.(capability.Doctor); ok {
		checks := backend.Examine(ctx, tree)
		if report(checks...); slices.ContainsFunc(checks, doctor.Check.IsProblem) {
			return
		}
	}
	live, err := Read(ctx, reader, tree, capability.ReadOptions{})
	if err != nil {
		report(doctor.Problem.Check("Plan", "%v", err))
		return
	}
	report(checkLive(tree, live)...)
	report(checkPlan(tree, live))
}

// checkLive finds what this release does not know, and what a probe has left.
func checkLive(tree *schema.Tree, live *schema.Live) (checks []doctor.Check) {
	unknown := map[string]diff.Ref{} // a place where each such role is held
	for path, n := range live.Root.All() {
		ref := diff.Ref{Kind: n.Kind, Path: path}
		for _, grant := range n.Grants {
			role := tree.Rules.Role(grant.Role)
			isCustom := len(role.Scopes) > 0 // which a tree can grant, whatever it allows
			if _, seen := unknown[role.Name]; role.Unknown && !isCustom && !seen && !tree.Ignore.HasRole(role.Name) {
				unknown[role.Name] = ref
			}
		}
		if strings.HasPrefix(n.Name, doctor.ScratchPrefix) {
			checks = append(checks, doctor.Warning.Check("Live state", "%s belongs to a probe", ref.Describe()).
				Then("unless one is running now, delete it and the folders inside it"))
		}
	}
	for _, role := range slices.Sorted(maps.Keys(unknown)) {
		checks = append(checks, doctor.Warning.Check("Live state", "this release does not know the role %s, which is held on %s", role, unknown[role].Describe()).
			Then("such grants are left alone and count as drift; upgrade orgtree, or list the role under ignore.roles"))
	}
	for _, warning := range live.Warnings {
		checks = append(checks, doctor.Warning.Check("Live state", "%s", warning))
	}
	for _, finding := range live.Findings {
		checks = append(checks, doctor.Warning.Check("Live state", "%s", finding))
	}
	if len(checks) == 0 {
		return []doctor.Check{doctor.OK.Check("Live state", "no role, state or shape that this release does not know")}
	}
	return checks
}

func checkPlan(tree *schema.Tree, live *schema.Live) doctor.Check {
	imported := tree.Root == nil
	if imported {
		var err error
		if tree, err = adopt.Import(tree, live, adopt.Options{}); err != nil {
			return doctor.Problem.Check("Import", "%v", err)
		}
	}
	plan, err := PlanAgainst(tree, live)
	switch {
	case err != nil:
		return doctor.Problem.Check("Plan", "%v", err)
	case imported && (!plan.IsEmpty() || len(plan.Blocked) > 0):
		return doctor.Warning.Check("Plan", "an import would not plan empty, as it should").Then("read that plan closely, and please report this with a --trace")
	case imported:
		return doctor.OK.Check("Plan", "an import of the live state plans empty")
	case len(plan.Blocked) > 0:
		return doctor.Warning.Check("Plan", "the tree's plan is blocked: %s", plan.Blocked[0]).Then("run orgtree plan to see all of it")
	}
	return doctor.OK.Check("Plan", "the tree can be planned (changes: %d)", len(plan.Changes))
}
