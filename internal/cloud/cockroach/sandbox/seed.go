package sandbox

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/orgtree/orgtree/schema"
)

// seedTime is when everything in a seed was created.
var seedTime = time.Date(2025, time.January, 6, 9, 0, 0, 0, time.UTC)

func (s *Server) plant(seed *schema.Tree) error {
	if seed == nil || seed.Root == nil {
		return errors.New("the sandbox's seed has no tree")
	}
	s.limits = schema.Limits{
		Depth:     cmp.Or(seed.Limits.Depth, defaultDepth),
		Folders:   cmp.Or(seed.Limits.Folders, defaultFolders),
		Children:  cmp.Or(seed.Limits.Children, schema.Unlimited),
		Allowlist: seed.Limits.Allowlist,
	}
	label, id := seed.Organization, seed.Root.ID
	if parsed, err := uuid.Parse(label); err == nil {
		label, id = "", parsed.String()
	}
	label = cmp.Or(label, seed.Root.Name, "org-sandbox")
	s.root = &object{kind: schema.Organization, name: label, id: cmp.Or(id, derivedID("organization", label))}
	s.objects[s.root.id] = s.root

	for _, n := range seed.Root.All() {
		s.opts.Continuum = s.opts.Continuum || n.Settings.Edition != "" || n.Settings.Variant == virtual
	}
	var mistakes schema.Diagnostics
	s.reserveIDs(seed.Root, &mistakes)
	s.plantNode(seed.Root, s.root, &mistakes)
	s.plantPrincipals(seed)
	return mistakes.Err()
}

// reserveIDs keeps the ids that the seed pins from being derived for other objects.
func (s *Server) reserveIDs(root *schema.Node, mistakes *schema.Diagnostics) {
	for _, n := range root.All() {
		if n == root || n.ID == "" {
			continue
		}
		if s.objects[n.ID] != nil {
			mistakes.Addf(n.Pos, "id %s is given twice; remove one", n.ID)
		}
		s.objects[n.ID] = &object{}
	}
}

func (s *Server) plantNode(n *schema.Node, o *object, mistakes *schema.Diagnostics) {
	for _, g := range n.Grants {
		// A role that the sandbox does not know stands for one of a later API version.
		if _, known := roleScopes[g.Role]; known && checkScope(g.Role, o) != nil {
			mistakes.Addf(g.Pos, "%v; move the grant", checkScope(g.Role, o))
		}
		s.account(g.Principal).grants[grant{g.Role, o}] = true
	}
	for _, child := range n.Children {
		if o.kind == schema.Cluster || child.Kind != schema.Folder && child.Kind != schema.Cluster {
			mistakes.Addf(child.Pos, "%s cannot hold %s %s; seed this sandbox with a cockroach tree", o, child.Kind, child.Name)
			continue
		}
		planted := &object{kind: child.Kind, id: child.ID, name: child.Name, labels: copyLabels(child.Settings.Labels)}
		if child.Kind == schema.Cluster {
			planted.cluster = seedCluster(child.Settings, s.opts.Continuum)
			if s.opts.Continuum && planted.cluster.edition == "" {
				mistakes.Addf(child.Pos, "a Continuum organization has no BASIC clusters; give %s an edition", child.Name)
			}
		}
		s.add(planted, o)
		s.plantNode(child, planted, mistakes)
	}
}

func (s *Server) plantPrincipals(seed *schema.Tree) {
	for _, principal := range seed.Ignore.Principals {
		s.account(principal)
	}
	for _, members := range seed.Teams {
		for _, member := range members {
			s.account(member)
		}
	}
	s.actor = s.account(cmp.Or(seed.Actor, "serviceAccount:sandbox"))
	for team, members := range seed.Teams {
		if namesake := s.accounts[schema.Principal("group:"+team)]; namesake != nil {
			for _, member := range members {
				namesake.admit(s.accounts[member])
			}
		}
	}

	switch {
	case seed.Actor == "":
		s.actor.almighty = true
	case !s.actor.hasRoleOn(s.root):
		for _, role := range []string{orgAdmin, clusterAdmin, folderAdmin} {
			s.actor.grants[grant{role, s.root}] = true
		}
	}
	for _, a := range s.accounts {
		if a.kind != group {
			a.grants[grant{orgMember, s.root}] = true
		}
	}
}

// account returns the account of a principal, which it makes if need be.
func (s *Server) account(principal schema.Principal) *account {
	if a := s.accounts[principal]; a != nil {
		return a
	}
	a := &account{principal: principal, id: derivedID("principal", string(principal)), grants: map[grant]bool{}}
	switch prefix, rest, _ := strings.Cut(string(principal), ":"); prefix {
	case "serviceAccount":
		a.kind, a.name = serviceAccount, rest
	case "group":
		a.kind, a.name = group, rest
	case "id":
		a.kind, a.id = person, rest
	default:
		a.kind, a.name = person, string(principal)
	}
	s.accounts[principal], s.accountsByID[a.id] = a, a
	return a
}

// seedCluster fills in what a seed leaves out.
func seedCluster(seed schema.Settings, continuum bool) *cluster {
	c := newCluster(derivedID("principal", "founder"), seedTime)
	c.protected = seed.DeleteProtection != nil && *seed.DeleteProtection
	c.cloud = cmp.Or(seed.Cloud, "GCP")
	c.plan, c.variant = cmp.Or(seed.Plan, impliedPlan(seed, continuum)), seed.Variant
	if continuum {
		c.edition = editions[c.plan]
	}
	c.allowlist = seedAllowlist(seed)
	c.seedUpkeep(seed)

	regions := seed.Regions
	if len(regions) == 0 {
		regions = []schema.Region{{Name: cmp.Or(seed.PrimaryRegion, homeRegions[c.cloud])}}
	}
	for _, region := range regions {
		c.regions[region.Name] = 0
		if c.plan == advanced {
			c.regions[region.Name] = cmp.Or(region.Nodes, 3)
		}
	}
	if c.plan == advanced {
		c.machines = map[string]machine{}
		for _, region := range regions {
			c.machines[region.Name] = machine{cmp.Or(region.MachineType, seed.MachineType), cmp.Or(region.VCPUs, seed.VCPUs)}.complete(c.cloud)
		}
		c.storageGiB = cmp.Or(seed.StorageGiB, 100)
		c.setNetwork(seed.NetworkVisibility, seed.CIDRRange)
		c.setIOPS(seed.DiskIOPS)
		return c
	}
	c.primary = cmp.Or(seed.PrimaryRegion, regions[0].Name)
	c.upgradeType = cmp.Or(seed.UpgradeType, automatic)
	if c.plan == standard {
		c.vcpus = cmp.Or(seed.VCPUs, 2)
		return c
	}
	if seed.RequestUnitLimit != schema.Unlimited {
		c.requestUnits = seed.RequestUnitLimit
	}
	if seed.StorageMiBLimit != schema.Unlimited {
		c.storageMiB = seed.StorageMiBLimit
	}
	return c
}

func impliedPlan(seed schema.Settings, continuum bool) string {
	hardware := cmp.Or(seed.MachineType, seed.NetworkVisibility, seed.CIDRRange) != "" || seed.StorageGiB+seed.DiskIOPS > 0
	switch {
	case hardware || seed.MaintenanceWindow != nil || seed.Edition == missionCritical || seed.Variant == host || slices.ContainsFunc(seed.Regions, func(r schema.Region) bool { return r.Nodes > 0 }):
		return advanced
	case seed.VCPUs > 0 || seed.Backups != nil || seed.UpgradeType == manual || continuum:
		return standard
	}
	return basic
}
