package schema_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/orgtree/orgtree/internal/cloud/bigquery"
	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	"github.com/orgtree/orgtree/schema"
)

const (
	cockroachHead = "version: 1\nbackend: cockroach\n"
	bigqueryHead  = "version: 1\nbackend: bigquery\nproject: acme\nlocation: us-central1\n"
)

var services = []*schema.Rules{cockroach.Rules(), bigquery.Rules()}

// sameMeaning compares trees but for where things are written.
var sameMeaning = cmp.Options{
	cmpopts.IgnoreTypes(schema.Position{}, map[string]schema.Position{}, schema.Diagnostics{}),
	cmpopts.IgnoreFields(schema.Tree{}, "Files"),
	cmp.Comparer(func(a, b *schema.Rules) bool { return a == b }),
}

func oneFile(root string) fstest.MapFS { return fstest.MapFS{"t.yaml": {Data: []byte(root)}} }

// load reads root as t.yaml, beside other files given as name and content.
func load(root string, others ...string) (*schema.Tree, error) {
	dir := oneFile(root)
	for i := 0; i < len(others); i += 2 {
		dir[others[i]] = &fstest.MapFile{Data: []byte(others[i+1])}
	}
	return schema.LoadFS(dir, "t.yaml", services...)
}

func mustLoad(t testing.TB, root string, others ...string) *schema.Tree {
	t.Helper()
	tree, err := load(root, others...)
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, root)
	}
	return tree
}

const everyKey = cockroachHead + `organization: org-3fk2a
actor: serviceAccount:orgtree
limits: {max_folders: unlimited, max_removals: 0}

teams:
  dbas: [ann@example.com, bob@example.com]

grants:
  ORG_ADMIN: [ann@example.com]

clusters:
  scratch-db:

folders:
  Payments:
    labels: {cost-center: "4711"}
    grants:
      CLUSTER_OPERATOR_WRITER: [ann@example.com, group:Payments Engineers]
    folders:
      Production:
        moved_from: Payments/Prod
        clusters:
          pay-big:
            plan: ADVANCED
            regions: {us-east1: 3}
            storage_gib: 100
          pay-dev:
            plan: BASIC
            request_unit_limit: unlimited
            storage_mib_limit: unlimited
            open_ip_allowlist: false
            labels: {}
          pay-prod:
            plan: STANDARD
            cloud: GCP
            regions: [us-central1]
            vcpus: 4
            delete_protection: true
      Staging:

ignore:
  paths: [Experiments/**]
  principals: [serviceAccount:terraform]

destroy:
  old-reports: 6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40
`

const everyBigQueryKey = bigqueryHead + `actor: serviceAccount:orgtree@acme.iam.gserviceaccount.com

team_folders:
  Finance:
    grants:
      roles/dataform.teamFolderOwner: [group:finance@example.com]
    folders:
      FY2026:

assets:
  Untitled: {id: a1}
  Untitled (2):
    id: a2
    name: Untitled

folders: {}
`

func TestLoadReadsEveryKey(t *testing.T) {
	cluster := func(name string, s schema.Settings) *schema.Node {
		return &schema.Node{Kind: schema.Cluster, Name: name, Settings: s}
	}
	production := &schema.Node{Kind: schema.Folder, Name: "Production", MovedFrom: "Payments/Prod", Children: []*schema.Node{
		cluster("pay-big", schema.Settings{Plan: "ADVANCED", Regions: []schema.Region{{Name: "us-east1", Nodes: 3}}, StorageGiB: 100}),
		cluster("pay-dev", schema.Settings{Plan: "BASIC", RequestUnitLimit: schema.Unlimited, StorageMiBLimit: schema.Unlimited, OpenIPAllowlist: new(false), Labels: map[string]string{}}),
		cluster("pay-prod", schema.Settings{Plan: "STANDARD", Cloud: "GCP", Regions: []schema.Region{{Name: "us-central1"}}, VCPUs: 4, DeleteProtection: new(true)}),
	}}
	want := &schema.Tree{
		Rules:             services[0],
		Limits:            schema.Limits{Depth: 3, Folders: schema.Unlimited, Children: schema.Unlimited},
		Organization:      "org-3fk2a",
		Actor:             "serviceAccount:orgtree",
		ManagesRootGrants: true,
		Teams:             map[string][]schema.Principal{"dbas": {"ann@example.com", "bob@example.com"}},
		Ignore:            schema.Ignore{Paths: []string{"Experiments/**"}, Principals: []schema.Principal{"serviceAccount:terraform"}},
		Destroy:           []schema.Doomed{{Name: "old-reports", ID: "6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40"}},
		Root: &schema.Node{
			Kind:   schema.Organization,
			Grants: []schema.Grant{{Role: "ORG_ADMIN", Principal: "ann@example.com"}},
			Children: []*schema.Node{{
				Kind:     schema.Folder,
				Name:     "Payments",
				Settings: schema.Settings{Labels: map[string]string{"cost-center": "4711"}},
				Grants: []schema.Grant{
					{Role: "CLUSTER_OPERATOR_WRITER", Principal: "ann@example.com"},
					{Role: "CLUSTER_OPERATOR_WRITER", Principal: "group:Payments Engineers"},
				},
				Children: []*schema.Node{production, {Kind: schema.Folder, Name: "Staging"}},
			}, cluster("scratch-db", schema.Settings{})},
		},
	}
	if diff := cmp.Diff(want, mustLoad(t, everyKey), sameMeaning); diff != "" {
		t.Error(diff)
	}
}

func TestMarshalWritesATidyFileBackUnchanged(t *testing.T) {
	for _, file := range []string{everyKey, everyBigQueryKey, cockroachHead + "folders: {}\n", bigqueryHead + "team_folders: {}\n"} {
		got, err := schema.Marshal(mustLoad(t, file))
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(file, string(got)); diff != "" {
			t.Error(diff)
		}
	}
}

func TestUserFolderHoldsTopLevelFoldersAndAssets(t *testing.T) {
	var got []string
	for path, n := range mustLoad(t, everyBigQueryKey).Root.All() {
		got = append(got, fmt.Sprint(n.Kind, " ", path))
	}
	want := []string{"organization ", "team_folder Finance", "folder Finance/FY2026", "user_folder ~", "asset ~/Untitled", "asset ~/Untitled"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestPositionsNameTheIncludedFile(t *testing.T) {
	dir := fstest.MapFS{
		"t.yaml":       {Data: []byte(cockroachHead + "folders:\n  Team: {include: teams/a.yaml}\n")},
		"teams/a.yaml": {Data: []byte("labels: {a: b}\ngrants:\n  FOLDER_ADMIN: [ann@example.com]\nfolders:\n  Sub: {include: b.yaml}\n")},
		"teams/b.yaml": {Data: []byte("{}")},
	}
	tree, err := schema.LoadFS(dir, "infra/t.yaml", services...)
	if err != nil {
		t.Fatal(err)
	}
	team := tree.Root.Children[0]
	got := fmt.Sprint(tree.Files, tree.KeyPositions["folders"], team.Pos, team.Settings.Positions["labels"], team.Grants[0].Pos, team.Children[0].Pos)
	want := "[t.yaml teams/a.yaml teams/b.yaml] infra/t.yaml:3:1 infra/t.yaml:4:3 infra/teams/a.yaml:1:1 infra/teams/a.yaml:3:18 infra/teams/a.yaml:5:3"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestLoadKeepsIncludesUnderTheRootFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", fstest.MapFS{"outside.yaml": {Data: []byte("{}")}, "tree/inside.yaml": {Data: []byte("{}")}}); err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(os.Symlink("../outside.yaml", "tree/out.yaml"), os.Symlink("inside.yaml", "tree/in.yaml")); err != nil {
		t.Skip(err)
	}
	for include, want := range map[string]string{
		"in.yaml":  "<nil>",
		"out.yaml": `tree/t.yaml:3:27: cannot include "out.yaml": path escapes from parent; it must be a readable file under the root file's folder, and so must the target of a link`,
		"no.yaml":  `tree/t.yaml:3:27: cannot include "no.yaml": there is no file tree/no.yaml; the path is relative to the including file`,
		".":        `tree/t.yaml:3:27: cannot include ".": it is not a file; name one YAML file`,
	} {
		file := filepath.Join("tree", "t.yaml")
		if err := os.WriteFile(file, []byte(cockroachHead+"folders: {Team: {include: "+include+"}}"), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := schema.Load(file, services...); fmt.Sprint(err) != want || errors.Is(err, fs.ErrNotExist) {
			t.Errorf("got  %v\nwant %s", err, want)
		}
	}
}

func TestLoadWithoutARootFile(t *testing.T) {
	dir := t.TempDir()
	if _, err := schema.Load(filepath.Join(dir, "t.yaml"), services...); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("missing file: got %v", err)
	}
	if _, err := schema.Load(dir, services...); !strings.HasSuffix(fmt.Sprint(err), ": it is a folder; name the tree file in it") {
		t.Errorf("folder: got %v", err)
	}
}
