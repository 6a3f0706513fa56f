package sandbox

import (
	"cmp"
	"strings"
	"time"

	"github.com/orgtree/orgtree/schema"
)

type personReply struct {
	User struct {
		ID    string `json:"id"`
		Email string `json:"email"`
	} `json:"user"`
}

type serviceAccountReply struct {
	ID          string    `json:"id"`
	Name        string    `json:"name"`
	Description string    `json:"description"`
	CreatorName string    `json:"creator_name"`
	CreatedAt   time.Time `json:"created_at"`
	rolesReply
}

type serviceAccountList struct {
	ServiceAccounts []serviceAccountReply `json:"service_accounts"`
	Pagination      *pagination           `json:"pagination"`
}

type scimList struct {
	Schemas      []string       `json:"schemas"`
	TotalResults int            `json:"totalResults"`
	StartIndex   int            `json:"startIndex"`
	ItemsPerPage int            `json:"itemsPerPage"`
	Resources    []scimResource `json:"Resources"`
}

// A scimResource is a user or a group.
type scimResource struct {
	Schemas     []string    `json:"schemas"`
	ID          string      `json:"id"`
	UserName    string      `json:"userName,omitzero"`
	Emails      []scimValue `json:"emails,omitzero"`
	DisplayName string      `json:"displayName,omitzero"`
	Members     []scimValue `json:"members,omitzero"`
}

type scimValue struct {
	Value   string `json:"value"`
	Primary bool   `json:"primary,omitzero"`
}

func (s *Server) accountsWhere(keep func(*account) bool) []*account {
	var accounts []*account
	for _, a := range s.accounts {
		if keep(a) {
			accounts = append(accounts, a)
		}
	}
	return accounts
}

func (s *Server) accountsOf(kind accountKind) []*account {
	return s.accountsWhere(func(a *account) bool { return a.kind == kind })
}

func (s *Server) findPerson(c *call) (personReply, error) {
	var found personReply
	if err := c.require(s.root, roleReaders...); err != nil {
		return found, err
	}
	a := s.accounts[schema.Principal(strings.ToLower(c.URL.Query().Get("email")))]
	if a == nil || a.kind != person || a.name == "" {
		return found, notFound("user not found")
	}
	found.User.ID, found.User.Email = a.id, a.name
	return found, nil
}

func describeServiceAccount(a *account) serviceAccountReply {
	return serviceAccountReply{ID: a.id, Name: a.name, CreatedAt: seedTime, rolesReply: a.roles()}
}

func (s *Server) listServiceAccounts(c *call) (serviceAccountList, error) {
	accounts, next, err := page(c, s.accountsOf(serviceAccount), (*account).sortKey, s.opts.MaxPageSize, 0)
	return serviceAccountList{render(accounts, describeServiceAccount), next}, cmp.Or(c.require(s.root, orgAdmin, auditor, clusterAdmin), err)
}

func (s *Server) getServiceAccount(c *call) (serviceAccountReply, error) {
	if err := c.require(s.root, orgAdmin, auditor, clusterAdmin); err != nil {
		return serviceAccountReply{}, err
	}
	a := s.accountsByID[c.PathValue("id")]
	if a == nil || a.kind != serviceAccount {
		return serviceAccountReply{}, notFound("service account not found")
	}
	return describeServiceAccount(a), nil
}

func (s *Server) listUsers(c *call) (scimList, error) {
	return s.listSCIM(c, person, func(a *account) scimResource {
		user := scimResource{Schemas: []string{"urn:ietf:params:scim:schemas:core:2.0:User"}, ID: a.id, UserName: a.name}
		if a.name != "" {
			user.Emails = []scimValue{{a.name, true}}
		}
		return user
	})
}

func (s *Server) listGroups(c *call) (scimList, error) {
	return s.listSCIM(c, group, func(a *account) scimResource {
		return scimResource{
			Schemas:     []string{"urn:ietf:params:scim:schemas:core:2.0:Group"},
			ID:          a.id,
			DisplayName: a.name,
			Members:     render(a.members, func(member *account) scimValue { return scimValue{Value: member.id} }),
		}
	})
}

func (s *Server) listSCIM(c *call, kind accountKind, describe func(*account) scimResource) (scimList, error) {
	start, startErr := c.number("startIndex", 1)
	count, countErr := c.number("count", 20)
	if err := cmp.Or(c.require(s.root, orgAdmin, auditor), startErr, countErr); err != nil {
		return scimList{}, err
	}
	if c.URL.Query().Has("filter") {
		return scimList{}, invalid("the sandbox does not filter SCIM lists")
	}
	all := sortedBy(s.accountsOf(kind), (*account).sortKey)
	start = max(start, 1)
	rest := all[min(start-1, len(all)):]
	rest = rest[:min(capped(count, s.opts.MaxPageSize), len(rest))]
	return scimList{
		Schemas:      []string{"urn:ietf:params:scim:api:messages:2.0:ListResponse"},
		TotalResults: len(all),
		StartIndex:   start,
		ItemsPerPage: len(rest),
		Resources:    render(rest, describe),
	}, nil
}
