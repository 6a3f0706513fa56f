package sandbox

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

const (
	orgMember       = "ORG_MEMBER"
	orgAdmin        = "ORG_ADMIN"
	auditor         = "AUDITOR"
	folderAdmin     = "FOLDER_ADMIN"
	folderMover     = "FOLDER_MOVER"
	clusterCreator  = "CLUSTER_CREATOR"
	clusterAdmin    = "CLUSTER_ADMIN"
	clusterOperator = "CLUSTER_OPERATOR_WRITER"
)

// roleScopes gives the narrowest kind of object that each role can be held on.
var roleScopes = map[string]schema.Kind{
	orgMember:               schema.Organization,
	orgAdmin:                schema.Organization,
	"BILLING_COORDINATOR":   schema.Organization,
	"BILLING_VIEWER":        schema.Organization,
	auditor:                 schema.Organization,
	folderAdmin:             schema.Folder,
	folderMover:             schema.Folder,
	clusterCreator:          schema.Folder,
	clusterAdmin:            schema.Cluster,
	clusterOperator:         schema.Cluster,
	"CLUSTER_DEVELOPER":     schema.Cluster,
	"CLUSTER_DATA_ACCESSOR": schema.Cluster,
	"CLUSTER_MONITOR":       schema.Cluster,
	"METRICS_VIEWER":        schema.Cluster,
}

var (
	clusterReaders = []string{orgAdmin, auditor, clusterAdmin, clusterOperator, folderAdmin, folderMover, "CLUSTER_DEVELOPER", "CLUSTER_DATA_ACCESSOR", "CLUSTER_MONITOR", "METRICS_VIEWER"}
	folderReaders  = append([]string{clusterCreator}, clusterReaders...)
	roleManagers   = []string{orgAdmin, clusterAdmin, folderAdmin}
	roleReaders    = append([]string{auditor}, roleManagers...)
)

func checkScope(role string, scope *object) error {
	narrowest, known := roleScopes[role]
	if !known {
		return invalid("unknown role %q", role)
	}
	if scope.kind != schema.Organization && scope.kind != narrowest && narrowest != schema.Cluster {
		return invalid("%s cannot be granted on a %s", role, scope.kind)
	}
	return nil
}

type accountKind int

const (
	person accountKind = iota
	serviceAccount
	group
)

// An account is a person, a service account or a group.
type account struct {
	kind      accountKind
	principal schema.Principal
	// name is a person's email, which may be unknown.
	id, name string
	grants   map[grant]bool
	// members and groups are the direct ones.
	members, groups []*account
	almighty        bool
}

type grant struct {
	role  string
	scope *object
}

func (a *account) sortKey() string { return a.id }

func (a *account) admit(member *account) {
	if member != a && !slices.Contains(a.members, member) {
		a.members = append(a.members, member)
		member.groups = append(member.groups, a)
	}
}

// identities returns a, and then each group that it is in, directly or not.
func (a *account) identities() []*account {
	all := []*account{a}
	for i := 0; i < len(all); i++ {
		for _, g := range all[i].groups {
			if !slices.Contains(all, g) {
				all = append(all, g)
			}
		}
	}
	return all
}

func (a *account) hasRoleOn(o *object) bool {
	for _, identity := range a.identities() {
		for g := range identity.grants {
			if g.scope == o {
				return true
			}
		}
	}
	return false
}

// holds reports whether a has one of the roles on o or on an ancestor.
func (a *account) holds(o *object, roles ...string) bool {
	for _, identity := range a.identities() {
		for scope := o; scope != nil; scope = scope.parent {
			if slices.ContainsFunc(roles, func(role string) bool { return identity.grants[grant{role, scope}] }) {
				return true
			}
		}
	}
	return a.almighty
}

func (c *call) require(o *object, roles ...string) error {
	if c.caller.holds(o, roles...) {
		return nil
	}
	message := fmt.Sprintf("permission denied: needs %s on %s", strings.Join(roles, " or "), o)
	return &failure{status: http.StatusForbidden, Code: 7, Message: message}
}

// target finds the object that the call's path names, and checks the caller's roles on it.
func (s *Server) target(c *call, kind schema.Kind, roles ...string) (*object, error) {
	o, err := s.find(kind, c.PathValue("id"))
	if err != nil {
		return nil, err
	}
	return o, c.require(o, roles...)
}

func (c *call) requireAtBothEnds(from, to *object, roles ...string) error {
	if err := c.require(from, roles...); err != nil {
		return err
	}
	return c.require(to, roles...)
}
