package bigquery

import (
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

func withoutActor(t *testing.T, text string) *schema.Tree {
	tree := treeOf(t, text)
	tree.Actor = ""
	return tree
}

func TestTheCreatorsGrantNeverFailsAnApply(t *testing.T) {
	const owned = "team_folders: {New: {grants: {" + teamOwner + ": group:team@example.com}, folders: {Inner: }}}"
	for name, test := range map[string]struct {
		token, role string
		desired     *schema.Tree
		// keeps is whether the creator still holds the role afterwards.
		keeps bool
	}{
		"the actor":                        {desired: treeOf(t, owned), keeps: true},
		"the actor, with another role":     {role: codeOwner, desired: treeOf(t, owned), keeps: true},
		"someone else":                     {token: annsToken, desired: treeOf(t, owned)},
		"someone else, with another role":  {token: annsToken, role: teamOwner, desired: treeOf(t, owned)},
		"someone else, as the only owner":  {token: annsToken, desired: treeOf(t, "team_folders: {New: }")},
		"no actor":                         {token: annsToken, desired: withoutActor(t, owned), keeps: true},
		"no actor, with another role":      {token: annsToken, role: "projects/acme/roles/creator", desired: withoutActor(t, owned)},
		"no actor, and no other owner set": {token: annsToken, role: teamOwner, desired: withoutActor(t, "team_folders: {New: }"), keeps: true},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, treeOf(t, "team_folders: {}"), withAnn(sandbox.Options{CreatorRole: test.role}))
			r.reconnect(Config{Token: test.token})
			plan := r.plan(test.desired)
			if notes := plan.Steps[0].Notes; len(notes) != 1 || !strings.Contains(notes[0], creatorRole) || len(plan.Steps) > 1 && len(plan.Steps[1].Notes) > 0 {
				t.Errorf("want a note on the team folder alone, got %+v", plan.Steps)
			}
			if _, err := workflow.Apply(t.Context(), r, plan, nil); err != nil {
				t.Fatal(err)
			}
			team := r.node("New")
			keeps := slices.ContainsFunc(team.Grants, func(g schema.Grant) bool { return g.Principal == team.Creator })
			if left := r.plan(test.desired).Steps; keeps != test.keeps || len(left) > 0 {
				t.Errorf("the grants are %v, and the next plan is:\n%s", team.Grants, describeSteps(left))
			}
		})
	}
}

func TestTheActorsGainsAsCreatorAreForeseen(t *testing.T) {
	r := newRig(t, treeOf(t, "team_folders: {Old: {assets: {Note: {id: note}}}}"), sandbox.Options{})
	plan := r.converge(treeOf(t, "team_folders: {Old: {folders: {Plain: }}, New: {assets: {Note: {id: note}}}}\nfolders: {Drafts: }"))
	var foreseen []schema.Path
	for _, row := range plan.Access {
		if row.Automatic && row.Principal == actor && holds(r.node(row.Through), actor, row.Role) {
			foreseen = append(foreseen, row.Path)
		}
	}
	if slices.Sort(foreseen); len(foreseen) != len(plan.Access) || !slices.Equal(foreseen, []schema.Path{"New", "New/Note", "~/Drafts"}) {
		t.Errorf("the review is %+v", plan.Access)
	}
}
