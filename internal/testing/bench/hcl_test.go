package main

import (
	"strings"
	"testing"
)

func TestHCLKeepsAddressesAndUsesReferences(t *testing.T) {
	s := scenario{
		before: organization(folder("Prod", cluster("pay-db", grant("CLUSTER_ADMIN", "bob@example.com")))),
		after:  organization(newFolder("Prod", renamed("Prod", "Europe", cluster("pay-db", grant("CLUSTER_ADMIN", "cy@example.com"))))),
	}
	got := string(hclConfig(s, s.after)) + string(hclImports(s))
	for _, want := range []string{
		`resource "cockroach_folder" "new_prod" { name = "Prod" parent_id = "root"`,
		`resource "cockroach_folder" "prod" { name = "Europe" parent_id = cockroach_folder.new_prod.id`,
		`resource "cockroach_cluster" "prod_pay_db" { name = "pay-db" parent_id = cockroach_folder.prod.id`,
		`bob_example_com.id roles = [ { role_name = "ORG_MEMBER", resource_type = "ORGANIZATION", resource_id = "" }, ]`,
		`{ role_name = "CLUSTER_ADMIN", resource_type = "CLUSTER", resource_id = cockroach_cluster.prod_pay_db.id }`,
		`import { to = cockroach_folder.prod id = "` + idOf("Prod") + `" }`,
		`import { to = cockroach_user_role_grants.cy_example_com id = data.cockroach_person_user.cy_example_com.id }`,
	} {
		if !strings.Contains(strings.Join(strings.Fields(got), " "), want) {
			t.Errorf("the configuration lacks %s:\n%s", want, got)
		}
	}
}
