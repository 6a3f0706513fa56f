package main

import "fmt"

// smallScenarios are reorganizations of a few objects. In the first ones any
// order of calls will do; in the rest the order matters.
func smallScenarios() []scenario {
	fillers := times(60, func(i int) part { return folder(fmt.Sprintf("Team %02d", i)) })
	return []scenario{
		{
			name:   "Rename a folder",
			before: organization(folder("Prod", cluster("pay-db"))),
			after:  organization(renamed("Prod", "Production", cluster("pay-db"))),
		},
		{
			name:   "Move a folder",
			before: organization(folder("Finance", folder("Payments", cluster("pay-db"))), folder("Product")),
			after:  organization(folder("Finance"), folder("Product", folder("Payments", cluster("pay-db")))),
		},
		{
			name:   "Move a cluster into a new folder",
			before: organization(folder("Payments", cluster("pay-db"))),
			after:  organization(folder("Payments", newFolder("Europe", cluster("pay-db")))),
		},
		{
			name:   "Empty a folder and delete it",
			before: organization(folder("Legacy", cluster("pay-db")), folder("Production")),
			after:  organization(folder("Production", cluster("pay-db"))),
		},
		{
			name:   "Make a child its parent's parent",
			before: organization(folder("Europe", folder("Payments", cluster("pay-db")))),
			after:  organization(folder("Payments", cluster("pay-db"), folder("Europe"))),
		},
		{
			name:   "Shift three names along",
			before: organization(folder("Next"), folder("Current"), folder("Previous")),
			after:  organization(renamed("Next", "Current"), renamed("Current", "Previous"), renamed("Previous", "Archive")),
		},
		{
			name:   "Swap two names",
			before: organization(folder("Blue", cluster("pay-one")), folder("Green", cluster("pay-two"))),
			after:  organization(renamed("Blue", "Green", cluster("pay-one")), renamed("Green", "Blue", cluster("pay-two"))),
		},
		{
			name:   "Flatten a folder to nest it deeper",
			before: organization(folder("Finance"), folder("Payments", folder("Cards", folder("Europe", cluster("pay-db"))))),
			after:  organization(folder("Finance", folder("Payments", folder("Cards"), folder("Europe", cluster("pay-db"))))),
		},
		{
			name:   "Replace five folders at the limit of 65",
			before: organization(fillers, times(5, func(i int) part { return folder(fmt.Sprint("Old ", i)) })),
			after:  organization(fillers, times(5, func(i int) part { return newFolder(fmt.Sprint("New ", i)) })),
		},
		{
			name: "Move a cluster out of a folder that gains an admin",
			before: organization(
				folder("Shared", cluster("pay-db")),
				folder("Restricted")),
			after: organization(
				folder("Shared", grant("CLUSTER_ADMIN", "bob@example.com")),
				folder("Restricted", cluster("pay-db"))),
		},
		{
			name: "Move a cluster into a folder that loses an admin",
			before: organization(
				folder("Restricted", cluster("pay-db")),
				folder("Shared", grant("CLUSTER_ADMIN", "bob@example.com"))),
			after: organization(
				folder("Restricted"),
				folder("Shared", cluster("pay-db"))),
		},
	}
}
