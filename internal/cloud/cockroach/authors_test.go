package cockroach

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/schema"
)

const admins = `
grants:
  ORG_ADMIN: &admins [ann@example.com, serviceAccount:orgtree, serviceAccount:tf]
  CLUSTER_ADMIN: *admins
  FOLDER_ADMIN: *admins
`

const (
	agreed = acting + admins + `
folders:
  Doomed:
  Renamed: {id: 00000000-0000-4000-8000-000000000001}
  Shared:
    labels: {a: b}
    grants: {FOLDER_MOVER: ann@example.com}
clusters:
  doomed-db: {id: 00000000-0000-4000-8000-000000000002, plan: BASIC, cloud: GCP, regions: [us-east1]}
  moved-db:
  resized: {vcpus: 2}
`
	meddled = acting + admins + `
folders:
  Other: {id: 00000000-0000-4000-8000-000000000001}
  Shared:
    labels: {a: c}
    grants: {CLUSTER_MONITOR: ann@example.com}
    folders: {Added:}
    clusters: {moved-db:}
clusters:
  resized: {vcpus: 4, delete_protection: true}
  added-db: {plan: BASIC, cloud: GCP, regions: [us-east1]}
destroy: {doomed-db: 00000000-0000-4000-8000-000000000002}
`
)

// authors returns the author of each difference from tree, under "action path".
func (r *rig) authors(tree string) map[string]schema.Principal {
	r.t.Helper()
	plan := r.plan(tree)
	changes := plan.Changes
	for _, ref := range plan.Unlisted {
		changes = append(changes, diff.Change{Action: "unlisted", Ref: ref})
	}
	authors, err := r.Authors(r.t.Context(), changes)
	if err != nil {
		r.t.Fatal(err)
	}
	named := map[string]schema.Principal{}
	for i, change := range changes {
		named[fmt.Sprint(change.Action, " ", change.Path)] = authors[i].Principal
	}
	return named
}

func meddledRig(t *testing.T) *rig {
	r := newRig(t, agreed, sandbox.Options{})
	if err := r.applyWith(r.as("ann@example.com"), meddled); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestEveryKindOfDriftFindsItsAuthor(t *testing.T) {
	authors := meddledRig(t).authors(agreed)
	if len(authors) != 10 {
		t.Errorf("want 10 differences, got %v", authors)
	}
	for difference, author := range authors {
		if author != "ann@example.com" {
			t.Errorf("%s: by %q", difference, author)
		}
	}
}

func TestAnUnreadablePayloadNamesOnlyWhatClusterFieldsShow(t *testing.T) {
	r := meddledRig(t)
	payload := regexp.MustCompile(`"payload":"(\\.|[^"])*"`)
	r.alter(func(e *exchange) { e.reply = payload.ReplaceAllString(e.reply, `"payload":"something else"`) })
	for difference, author := range r.authors(agreed) {
		if certain := difference == "unlisted added-db" || difference == "create doomed-db"; certain != (author != "") {
			t.Errorf("%s: by %q", difference, author)
		}
	}
}

func TestFailedActionsHaveNoAuthor(t *testing.T) {
	r := meddledRig(t)
	r.alter(func(e *exchange) { e.reply = strings.ReplaceAll(e.reply, `"payload":`, `"error":"denied","payload":`) })
	for difference, author := range r.authors(agreed) {
		if author != "" {
			t.Errorf("%s: by %q", difference, author)
		}
	}
}

func TestALaterWriteDoesNotTakeTheBlame(t *testing.T) {
	r := meddledRig(t)
	tf := r.as("serviceAccount:tf").api
	for path, spec := range map[schema.Path]folderSpec{"Other": {Name: "Other"}, "Shared": {Name: "Shared"}} {
		if _, err := tf.updateFolder(t.Context(), r.node(path).ID, spec); err != nil {
			t.Fatal(err)
		}
	}
	authors := r.authors(agreed)
	if authors["rename Renamed"] != "" || authors["update Shared"] != "ann@example.com" {
		t.Errorf("want no author for the name that both sent, and ann for the labels; got %v", authors)
	}
}

func TestDeleteProtectionHasAnActionOfItsOwn(t *testing.T) {
	r := newRig(t, agreed, sandbox.Options{})
	protecting := func(on string) string { return strings.Replace(agreed, "{vcpus: 2}", "{delete_protection: "+on+"}", 1) }
	for _, turn := range []struct {
		who schema.Principal
		on  string
	}{{"serviceAccount:tf", "true"}, {"ann@example.com", "false"}} {
		if err := r.applyWith(r.as(turn.who), protecting(turn.on)); err != nil {
			t.Fatal(err)
		}
	}
	if author := r.authors(protecting("true"))["update resized"]; author != "ann@example.com" {
		t.Errorf("turned off by %q", author)
	}
	if log := r.calls("GET", routeAuditLog)[0].reply; strings.Contains(log, "UPDATE_CLUSTER") {
		t.Errorf("the log also has an update: %s", log)
	}
}

func TestTheLogIsReadOnlySoFarBack(t *testing.T) {
	r := newRig(t, agreed, sandbox.Options{MaxPageSize: 1})
	r.converge(meddled)
	r.authors(agreed)
	if calls := len(r.calls("GET", routeAuditLog)); calls != maxAuditPages {
		t.Errorf("%d calls", calls)
	}
}

func TestAPayloadMayBeAnObjectInCamelCase(t *testing.T) {
	e := newEvent(auditEntry{Payload: []byte(`{"request":{"folderId":"f","parentId":"p","labels":{"name":"x"}}}`)})
	if e.subject() != "f" || e.value("parentid") != "p" || e.value("name") != "" {
		t.Errorf("fields: %v", e.fields)
	}
}
