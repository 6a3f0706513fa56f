package bigquery

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/schema"
)

const federated = "principalSet://iam.googleapis.com/projects/1/locations/global/workloadIdentityPools/ci/attribute.repository/Acme/Infra"

// Bindings as the sandbox spells them, with all that a rewrite could damage.
const (
	expired = `{"role":"` + editor + `","members":["user:Ann@Example.com"],"condition":` +
		`{"expression":"request.time.getFullYear() == 2020","title":"Audit","description":"Ended","location":"a.tf"}}`
	odd = `{"role":"` + viewer + `","members":["allAuthenticatedUsers","deleted:user:Cy@example.com?uid=123","` +
		federated + `","user:Ann@Example.com"]}`
)

func rigWithOddPolicy(t *testing.T) *rig {
	r := newRig(t, treeOf(t, "team_folders: {T: {id: t}}"), sandbox.Options{Unknowns: sandbox.Unknowns{AcceptsConditions: true}})
	r.byHand("POST", "teamFolders/t:setIamPolicy", `{"policy":{"version":3,"bindings":[`+expired+`,`+odd+`]}}`)
	return r
}

func (r *rig) wantBindings(want ...string) {
	r.t.Helper()
	_, got, _ := strings.Cut(r.byHand("GET", "teamFolders/t:getIamPolicy?options.requestedPolicyVersion=3", ""), `"bindings":`)
	if diff := cmp.Diff("["+strings.Join(want, ",")+"]}\n", got); diff != "" {
		r.t.Error(diff)
	}
}

func TestOtherBindingsGoBackUnchanged(t *testing.T) {
	r := rigWithOddPolicy(t)
	// Holding a role on a condition is not holding it.
	r.mustDo(r.access(schema.ActionGrant, "T", editor, "ann@example.com"))
	r.wantBindings(expired, `{"role":"`+editor+`","members":["user:ann@example.com"]}`, odd)
	r.mustDo(r.access(schema.ActionRevoke, "T", editor, "ann@example.com"))
	r.wantBindings(expired, odd)
}

func TestAdoptingAPolicyShowsEachRemoval(t *testing.T) {
	r := rigWithOddPolicy(t)
	plan := r.converge(treeOf(t, `team_folders: {T: {grants: {`+viewer+`: [ann@example.com, cy@example.com, "`+federated+`"]}}}`))
	var got []string
	for _, change := range plan.Changes {
		got = append(got, fmt.Sprint(change.Action, " ", change.Principal))
	}
	want := []string{"grant cy@example.com", "revoke allAuthenticatedUsers", "revoke deleted:user:Cy@example.com?uid=123"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	r.wantBindings(expired, `{"role":"`+viewer+`","members":["`+federated+`","user:Ann@Example.com","user:cy@example.com"]}`)
}

func TestAnImportPlansClean(t *testing.T) {
	r := rigWithOddPolicy(t)
	folder := r.mustDo(r.creation(schema.Folder, "T", "Plain"))
	r.byHand("POST", "folders/"+folder+":setIamPolicy", `{"policy":{"bindings":[
		{"role":"roles/dataform.teamFolderViewer","members":["domain:Example.com"]},
		{"role":"projects/acme/roles/reader","members":["user:ci@acme.iam.gserviceaccount.com"]}]}}`)
	scope := &schema.Tree{Rules: Rules(), Project: "acme", Location: "us-central1"}
	live, err := r.Read(t.Context(), scope)
	if err != nil {
		t.Fatal(err)
	}
	imported, err := adopt.Import(scope, live, adopt.Options{})
	if err != nil {
		t.Fatal(err)
	}
	text, err := schema.Marshal(imported)
	if err != nil {
		t.Fatal(err)
	}
	if plan := r.plan(load(t, string(text))); len(plan.Steps)+len(plan.Warnings) > 0 {
		t.Errorf("the steps %+v and warnings %q for:\n%s", plan.Steps, plan.Warnings, text)
	}
}

func TestRevokingIgnoresTheCaseOfAnEmail(t *testing.T) {
	r := rigWithOddPolicy(t)
	r.mustDo(r.access(schema.ActionRevoke, "T", viewer, "ann@example.com"))
	r.wantBindings(expired, strings.Replace(odd, `,"user:Ann@Example.com"`, "", 1))
}

func TestOnlyTheActorsCreatorGrantIsNotDrift(t *testing.T) {
	r := newRig(t, treeOf(t, "team_folders: {Old: {grants: {roles/dataform.admin: ann@example.com}}}"), sandbox.Options{})
	r.converge(treeOf(t, "team_folders: {Old: , New: {grants: {"+viewer+": bob@example.com}}}"))
	want := []schema.Grant{{Role: creatorRole, Principal: actor}, {Role: viewer, Principal: "bob@example.com"}}
	if got := slices.Concat(r.node("Old").Grants, r.node("New").Grants); !cmp.Equal(got, want) {
		t.Errorf("the grants are %v, want %v", got, want)
	}
}

func TestAConflictRepeatsTheRead(t *testing.T) {
	r := newRig(t, treeOf(t, "team_folders: {T: {id: t}}"), sandbox.Options{})
	const theirs = `{"role":"` + editor + `","members":["user:cy@example.com"]}`
	interfere := func() { r.byHand("POST", "teamFolders/t:setIamPolicy", `{"policy":{"bindings":[`+theirs+`]}}`) }

	r.network.Set(faults.Fault{Match: endsWith(":getIamPolicy"), Hook: interfere})
	_, err := r.do(r.access(schema.ActionGrant, "T", viewer, "bob@example.com"))
	wantError(t, err, "concurrent policy changes")
	r.wantBindings(theirs)

	r.network.Set(faults.Fault{Match: endsWith(":getIamPolicy"), Nth: 1, Hook: interfere})
	r.mustDo(r.access(schema.ActionGrant, "T", viewer, "bob@example.com"))
	r.wantBindings(theirs, `{"role":"`+viewer+`","members":["user:bob@example.com"]}`)
}

func TestOurOwnGrantsDoNotConflict(t *testing.T) {
	r := newRig(t, treeOf(t, "team_folders: {T: }"), sandbox.Options{})
	var all sync.WaitGroup
	for i := range 20 {
		grant := r.access(schema.ActionGrant, "T", viewer, schema.Principal(fmt.Sprintf("user%d@example.com", i)))
		all.Go(func() {
			if _, err := r.do(grant); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	r.wantNoRefusals()
	if grants := r.node("T").Grants; len(grants) != 20 {
		t.Errorf("%d of 20 grants were kept", len(grants))
	}
}

func TestAnAliasIsAnError(t *testing.T) {
	r := newRig(t, treeOf(t, "team_folders: {T: }"), sandbox.Options{Aliases: map[string]string{
		"user:bob@example.com": "user:robert@example.com",
		"user:ann@example.com": "user:Ann@example.com",
	}})
	r.mustDo(r.access(schema.ActionGrant, "T", viewer, "ann@example.com"))
	grant := r.access(schema.ActionGrant, "T", viewer, "bob@example.com")
	_, err := r.do(grant)
	wantError(t, err, "stored "+viewer+" for robert@example.com in place of "+viewer+" for bob@example.com", "primary address")
	_, err = r.do(grant)
	wantError(t, err, "without "+viewer+" for bob@example.com", "primary address")
}
