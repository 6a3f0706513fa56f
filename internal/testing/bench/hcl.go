package main

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// The configuration is what a careful Terraform user would write. The names in
// it are the benchmark's own, so %q quotes them well enough.
const (
	hclHeader = `terraform {
  required_providers {
    cockroach = { source = %q }
  }
}
`
	// Without create_before_destroy, Terraform deletes a folder before it moves
	// the contents out.
	hclFolder = `
resource "cockroach_folder" %q {
  name      = %q
  parent_id = %s

  lifecycle {
    create_before_destroy = true
  }
}
`
	hclCluster = `
resource "cockroach_cluster" %q {
  name           = %q
  parent_id      = %s
  plan           = %q
  cloud_provider = %q
  regions        = [{ name = %q }]
  serverless     = { usage_limits = { provisioned_virtual_cpus = %d } }
}
`
	// One resource for all of a person's grants is authoritative, as a tree is,
	// and takes a third of the calls of one for each grant.
	hclPerson = `
data "cockroach_person_user" %[1]q {
  email = %[2]q
}

resource "cockroach_user_role_grants" %[1]q {
  user_id = data.cockroach_person_user.%[1]s.id
  roles = [
    { role_name = "ORG_MEMBER", resource_type = "ORGANIZATION", resource_id = "" },
%[3]s  ]
}
`
	hclRole   = "    { role_name = %q, resource_type = %q, resource_id = %s },\n"
	hclImport = "import {\n  to = %s\n  id = %s\n}\n"
)

// hclConfig describes one of the scenario's trees. An object keeps its address
// when it is renamed or moved, so Terraform updates it in place.
func hclConfig(s scenario, tree *schema.Tree) []byte {
	labels := hclLabels(s)
	id := func(n *schema.Node) string {
		if n == tree.Root {
			return `"root"`
		}
		return hclAddress(n, labels) + ".id"
	}

	var config bytes.Buffer
	fmt.Fprintf(&config, hclHeader, providerSource)
	roles := map[schema.Principal]string{}
	for _, parent := range tree.Root.All() {
		for _, n := range parent.Children {
			if set := n.Settings; n.Kind == schema.Cluster {
				fmt.Fprintf(&config, hclCluster, labels[n], n.Name, id(parent), set.Plan, set.Cloud, set.Regions[0].Name, set.VCPUs)
			} else {
				fmt.Fprintf(&config, hclFolder, labels[n], n.Name, id(parent))
			}
			for _, g := range n.Grants {
				roles[g.Principal] += fmt.Sprintf(hclRole, g.Role, strings.ToUpper(string(n.Kind)), id(n))
			}
		}
	}
	for _, person := range s.people() {
		fmt.Fprintf(&config, hclPerson, hclLabel(person), person, roles[person])
	}
	return config.Bytes()
}

// hclImports binds the resources of the scenario's first tree to their objects.
func hclImports(s scenario) []byte {
	labels := hclLabels(s)
	var imports bytes.Buffer
	for _, n := range s.before.Root.All() {
		if n != s.before.Root {
			fmt.Fprintf(&imports, hclImport, hclAddress(n, labels), `"`+n.ID+`"`)
		}
	}
	for _, person := range s.people() {
		label := hclLabel(person)
		fmt.Fprintf(&imports, hclImport, "cockroach_user_role_grants."+label, "data.cockroach_person_user."+label+".id")
	}
	return imports.Bytes()
}

// hclLabels names the nodes of both trees after the path that they first had.
func hclLabels(s scenario) map[*schema.Node]string {
	labels, byID := map[*schema.Node]string{}, map[string]string{}
	for path, n := range s.before.Root.All() {
		labels[n], byID[n.ID] = hclLabel(path), hclLabel(path)
	}
	for path, n := range s.after.Root.All() {
		labels[n] = byID[n.ID]
		if n.ID == "" {
			labels[n] = hclLabel("new " + path)
		}
	}
	return labels
}

func hclAddress(n *schema.Node, labels map[*schema.Node]string) string {
	return fmt.Sprintf("cockroach_%s.%s", n.Kind, labels[n])
}

var notInLabel = regexp.MustCompile(`[^a-z0-9]+`)

func hclLabel[Text ~string](text Text) string {
	return notInLabel.ReplaceAllString(strings.ToLower(string(text)), "_")
}
