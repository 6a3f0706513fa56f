package main

import (
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

const (
	departments  = 5
	teamsEach    = 3
	fullClusters = 200
	fullPeople   = 100
)

var environments = []string{"Production", "Staging", "Development"}

// fullScenario reorganizes an organization that has all the folders that the
// service allows. It measures speed, so no name, depth or count is contended.
func fullScenario() scenario {
	after := fullOrganization()
	for d := range departments {
		reorganize(after, d)
	}
	return scenario{name: "Full organization", before: fullOrganization().Tree, after: after.Tree}
}

// A full is the full organization with its objects listed by level.
type full struct {
	*schema.Tree
	departments, teams, environments, clusters []*schema.Node
}

// fullOrganization has 65 folders, 200 clusters, and three grants for each of
// 100 people: on a team, on an environment and on a cluster.
func fullOrganization() full {
	f := full{Tree: organization()}
	for d := range departments {
		department := add(f.Root, folder(fmt.Sprint("Department ", d+1)))
		f.departments = append(f.departments, department)
		for range teamsEach {
			team := add(department, folder(fmt.Sprintf("Team %02d", len(f.teams)+1)))
			f.teams = append(f.teams, team)
			for _, name := range environments {
				f.environments = append(f.environments, add(team, renamed(team.Name+name, name)))
			}
		}
	}
	for i := range fullClusters {
		f.clusters = append(f.clusters, add(f.environments[i%len(f.environments)], cluster(fmt.Sprintf("cluster-%03d", i+1))))
	}
	for i := range fullPeople {
		grant("CLUSTER_DEVELOPER", person(i))(f.teams[i%len(f.teams)])
		grant("CLUSTER_OPERATOR_WRITER", person(i))(f.environments[i%len(f.environments)])
		grant("CLUSTER_ADMIN", person(i))(f.clusters[2*i])
	}
	return f
}

// reorganize changes department d. Its first team joins the next department.
// Its second is renamed, and hands two grants to other people. Its third moves
// the clusters of Development to Staging.
func reorganize(f full, d int) {
	leaver, second, third := f.teams[d*teamsEach], f.teams[d*teamsEach+1], f.teams[d*teamsEach+2]

	from, next := f.departments[d], f.departments[(d+1)%departments]
	from.Children = slices.Delete(from.Children, 0, 1)
	next.Children = append(next.Children, leaver)

	second.Name = fmt.Sprint("Platform ", d+1)
	for i := range 2 {
		second.Grants[i].Principal = person(d*teamsEach + 2 + i*len(f.teams))
	}

	staging, development := third.Children[1], third.Children[2]
	staging.Children = append(staging.Children, development.Children...)
	development.Children = nil
}

func person(i int) schema.Principal {
	return schema.Principal(fmt.Sprintf("person%03d@example.com", i+1))
}

// add puts an object in a folder, and returns it.
func add(parent *schema.Node, object part) *schema.Node {
	object(parent)
	return parent.Children[len(parent.Children)-1]
}
