package cockroach

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/cloud/doctor"
	"github.com/orgtree/orgtree/schema"
)

var _ capability.Doctor = (*Backend)(nil)

// Examine implements [capability.Doctor].
func (b *Backend) Examine(ctx context.Context, desired *schema.Tree) []doctor.Check {
	org, err := b.expectOrganization(ctx, desired.Organization)
	if err != nil {
		return []doctor.Check{doctor.Problem.Check("Credential", "%v", err)}
	}
	credential := "an API key"
	if jwt := b.api.jwt; jwt != nil {
		credential = "a JWT with " + jwt.Tokens.Claims().String() + ","
	}
	checks := []doctor.Check{doctor.OK.Check("Credential", "%s for organization %s", credential, org.Label)}
	if b.api.fellBack.Load() {
		checks = append(checks, doctor.Warning.Check("API", "the service refuses version %s, so %s is used", apiVersion, olderVersion).
			Then("editions and the newer roles may not work; please report this"))
	}
	l, err := b.readLists(ctx)
	if err != nil {
		return append(checks, doctor.Problem.Check("Reads", "%v", err))
	}
	dir, err := b.readDirectory(ctx, l, mentions{})
	if err != nil {
		return append(checks, doctor.Problem.Check("Reads", "%v", err))
	}
	checks = append(checks, checkOffering(l.clusters), checkLists(l))
	checks = append(checks, b.checkOptionalReads(ctx, l, dir)...)
	return append(checks, b.checkActor(ctx, dir, desired.Actor)...)
}

func checkOffering(clusters []cluster) doctor.Check {
	switch offeringOf(clusters) {
	case editions:
		return doctor.OK.Check("Organization", "on Continuum: its clusters have an edition")
	case plans:
		return doctor.OK.Check("Organization", "not on Continuum: its clusters have a plan")
	}
	return doctor.Note.Check("Organization", "it has no cluster, so nothing tells whether it is on Continuum").
		Then("give the first one plan: STANDARD or plan: ADVANCED, which work in both kinds")
}

func checkLists(l *lists) doctor.Check {
	clusters := slices.DeleteFunc(slices.Clone(l.clusters), func(c cluster) bool { return !c.exists() })
	return doctor.OK.Check("Reads", "folders (%d), clusters (%d) and grants", len(l.folders), len(clusters))
}

// checkOptionalReads covers what only some trees and commands need.
func (b *Backend) checkOptionalReads(ctx context.Context, l *lists, dir *directory) []doctor.Check {
	accounts := doctor.OK.Check("Reads", "service accounts (%d)", len(l.serviceAccounts.items))
	if !l.serviceAccounts.available {
		accounts = doctor.Warning.Check("Reads", "not the service accounts, so a tree cannot name them").
			Then("give the key AUDITOR, ORG_ADMIN or CLUSTER_ADMIN on the organization")
	}
	_, auditErr := b.api.auditLog(ctx, "")
	_, invoiceErr := b.api.invoices(ctx, time.Now())
	return []doctor.Check{
		accounts,
		checkRead("the audit log", auditErr, "for drift to say who made a change", "AUDITOR or ORG_ADMIN"),
		checkRead("invoices", invoiceErr, "for cost and plan --cost", "BILLING_COORDINATOR or CLUSTER_ADMIN"),
		checkSCIM(l, dir),
	}
}

func checkRead(what string, err error, purpose, roles string) doctor.Check {
	switch {
	case err == nil:
		return doctor.OK.Check("Reads", "%s", what)
	case hasStatus(err, http.StatusForbidden):
		return doctor.Note.Check("Reads", "not %s", what).Then("%s, give the key %s on the organization", purpose, roles)
	}
	return doctor.Warning.Check("Reads", "not %s: %v", what, err).Then("plans work without that; if it lasts, please report it with a --trace")
}

func checkSCIM(l *lists, dir *directory) doctor.Check {
	if !l.people.available || !l.groups.available {
		return doctor.Note.Check("SCIM", "not set up, or hidden from this credential, so people and groups are known only by id").
			Then("if it is set up, use an API key with AUDITOR or ORG_ADMIN; if not, import --people FILE finds people's emails")
	}
	unlisted := slices.DeleteFunc(dir.sorted(), func(m *member) bool { return m.listed })
	if len(unlisted) > 0 && l.serviceAccounts.available {
		return doctor.Note.Check("SCIM", "people (%d) and groups (%d), but not all who hold a role (%d more)", len(l.people.items), len(l.groups.items), len(unlisted)).
			Then("import --people FILE finds the emails of the others")
	}
	return doctor.OK.Check("SCIM", "people (%d) and groups (%d)", len(l.people.items), len(l.groups.items))
}

// checkActor reports the roles of whoever applies, and of the caller if that is someone else.
func (b *Backend) checkActor(ctx context.Context, dir *directory, actor schema.Principal) []doctor.Check {
	var checks []doctor.Check
	caller, suggestion := dir.members[b.callerID(ctx)], schema.Principal("serviceAccount:NAME")
	if caller != nil {
		suggestion = dir.spelling(caller)
		checks = append(checks, doctor.OK.Check("Caller", "%s, with %s", suggestion, rolesInWords(caller.organizationRoles())))
	}
	if actor == "" {
		return append(checks, doctor.Warning.Check("Actor", "none is named, so no plan can check or protect the roles of whoever applies it").
			Then("name the account that applies: actor: %s in the tree, or --actor here", suggestion))
	}
	if err := b.lookUpEmails(ctx, dir, mentions{actor: {}}); err != nil {
		return append(checks, doctor.Problem.Check("Actor", "looking up %s: %v", actor, err))
	}
	found := dir.find(actor)
	if len(found) != 1 {
		return append(checks, doctor.Problem.Check("Actor", "%s names %d accounts that this key can see", actor, len(found)).
			Then("check the name in the Cloud Console, or write id:UUID"))
	}
	if caller != nil && caller != found[0] {
		checks[0] = doctor.Note.Check("Caller", "%s, is not the actor", checks[0].Found).Then("plan with this key, but apply as %s", actor)
	}
	held := found[0].organizationRoles()
	lacking := slices.DeleteFunc([]string{orgAdmin, clusterAdmin, folderAdmin}, func(role string) bool { return slices.Contains(held, role) })
	if len(lacking) > 0 {
		return append(checks, doctor.Warning.Check("Actor", "%s has %s", actor, rolesInWords(held)).
			Then("to manage everything, also give it %s", strings.Join(lacking, " and ")))
	}
	return append(checks, doctor.OK.Check("Actor", "%s has %s", actor, rolesInWords(held)))
}

// organizationRoles includes those that come through a group.
func (m *member) organizationRoles() []string {
	var names []string
	for _, r := range slices.Concat(m.roles, slices.Concat(slices.Collect(maps.Values(m.inherited))...)) {
		if r.Resource.Type == onOrganization && r.Name != orgMember {
			names = append(names, r.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func rolesInWords(roles []string) string {
	if len(roles) == 0 {
		return "no role on the organization"
	}
	return fmt.Sprintf("%s on the organization", strings.Join(roles, ", "))
}
