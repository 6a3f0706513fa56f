package bigquery

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
)

const reorganized = `
team_folders:
  Money:
    id: finance
    grants: {roles/dataform.teamFolderOwner: [group:finance@example.com]}
    folders:
      Reports:
        folders:
          New:
            folders: {Newer: {grants: {roles/dataform.codeViewer: bob@example.com}}}
    assets:
      Revenue: {id: revenue}
  Legal:
    grants: {roles/dataform.codeViewer: bob@example.com}
    folders: {Cases: }
folders:
  Drafts:
    folders: {Ideas: {grants: {roles/dataform.codeViewer: bob@example.com}}}
`

func TestPreflightNamesWhatIsMissing(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{ProjectRoles: []string{"roles/dataform.viewer"}})
	r.reconnect(Config{ReadOnly: true})
	err := r.Preflight(t.Context(), r.plan(treeOf(t, reorganized)))
	if err == nil {
		t.Fatal("a viewer passed")
	}
	got := strings.Split(err.Error(), "\n  ")[1:]
	want := []string{
		"asset Money/Revenue: dataform.repositories.move, dataform.repositories.setIamPolicy",
		"folder Finance/Empty: dataform.folders.delete",
		"folder Money/Reports: dataform.folders.addContents, dataform.folders.create, dataform.folders.setIamPolicy",
		"folder ~/Drafts: dataform.folders.addContents, dataform.folders.create",
		"team folder Money: dataform.folders.addContents, dataform.teamFolders.update",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if calls := r.called(":testIamPermissions"); len(calls) != len(want) {
		t.Errorf("want one call for each object, got %q", calls)
	}
}

func TestAnAdminPassesPreflight(t *testing.T) {
	newRig(t, treeOf(t, twoTeams), sandbox.Options{}).converge(treeOf(t, reorganized))
}

func TestPreflightWhenTheQuestionIsRefused(t *testing.T) {
	const call = "POST folders/empty:testIamPermissions"
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	plan := r.plan(treeOf(t, reorganized))

	r.can(call, 400, `{"error":{"message":"Not valid here.","status":"INVALID_ARGUMENT"}}`)
	if err := r.Preflight(t.Context(), plan); err != nil || len(r.news) != 1 {
		t.Errorf("got %v with the news %q; want it told, and passed", err, r.news)
	}
	r.can(call, 403, `{"error":{"message":"No.","status":"PERMISSION_DENIED"}}`)
	wantError(t, r.Preflight(t.Context(), plan), "testing permissions on folder Finance/Empty")
}
