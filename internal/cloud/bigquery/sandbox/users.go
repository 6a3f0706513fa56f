package sandbox

import (
	"cmp"
	"slices"
	"strings"
)

// A User is someone who works in the project beside the seed's actor.
type User struct {
	// Member is the user's IAM name, such as "user:ann@example.com".
	Member string
	// Token is the access token by which the sandbox knows the user's calls.
	Token string
	// Groups are the IAM members, such as "group:finance@example.com", that
	// include the user.
	Groups []string
	// ProjectRoles are the user's roles on the project.
	ProjectRoles []string
}

// A user is a caller, with the root that only that caller can list or add to.
type user struct {
	User
	root *object
}

func newUser(u User, rootName string) *user {
	return &user{u, &object{name: rootName, isUserRoot: true}}
}

func (u *user) email() string { return emailOf(u.Member) }

func emailOf(member string) string {
	_, email, _ := strings.Cut(member, ":")
	return email
}

// isIn reports whether a member of a policy is the user, or includes the user.
func (u *user) isIn(member string) bool {
	is := func(name string) bool { return strings.EqualFold(member, name) }
	_, domain, _ := strings.Cut(u.email(), "@")
	return is(u.Member) || is("domain:"+domain) || is("allUsers") || is("allAuthenticatedUsers") ||
		slices.ContainsFunc(u.Groups, is)
}

// authenticate returns whose token it is, or nil.
func (s *Server) authenticate(authorization string) *user {
	token, ok := strings.CutPrefix(authorization, "Bearer ")
	if !ok || token == "" {
		return nil
	}
	for _, u := range s.colleagues {
		if u.Token == token {
			return u
		}
	}
	if token == cmp.Or(s.opts.Token, token) {
		return s.actor
	}
	return nil
}
