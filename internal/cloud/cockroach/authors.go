package cockroach

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/schema"
)

// maxAuditPages bounds how far back the log is read.
const maxAuditPages = 5

var _ capability.AuditLog = (*Backend)(nil)

// Authors reads the newest part of the audit log, as [capability.AuditLog] describes.
// That takes ORG_ADMIN or AUDITOR.
func (b *Backend) Authors(ctx context.Context, changes []diff.Change) ([]capability.Author, error) {
	if len(changes) == 0 {
		return nil, nil
	}
	log, err := b.readHistory(ctx)
	if err != nil {
		return nil, fmt.Errorf("reading the audit log: %w", err)
	}
	authors := make([]capability.Author, len(changes))
	for i, change := range changes {
		if author := log.authorOf(change); author.Principal != "" && !author.At.IsZero() {
			authors[i] = author
		}
	}
	return authors, nil
}

// A history is an unbroken run of successful events, from the newest back.
type history []event

func (b *Backend) readHistory(ctx context.Context) (history, error) {
	var log history
	from, seen := "", map[string]bool{}
	for range maxAuditPages {
		p, err := b.api.auditLog(ctx, from)
		if err != nil {
			return nil, err
		}
		for _, entry := range p.Entries {
			// The vendor's sources differ on whether a page repeats its start.
			if !seen[entry.ID] && entry.Error == "" {
				log = append(log, newEvent(entry))
			}
			seen[entry.ID] = entry.ID != ""
		}
		if len(p.Entries) == 0 || p.Next == "" || p.Next == from {
			break
		}
		from = p.Next
	}
	slices.SortStableFunc(log, func(a, b event) int { return b.author.At.Compare(a.author.At) })
	return log, nil
}

func (h history) where(keep func(event) bool) history {
	var kept history
	for _, e := range h {
		if keep(e) {
			kept = append(kept, e)
		}
	}
	return kept
}

// newest returns the author of the newest event, if it passes the test.
func (h history) newest(test func(event) bool) capability.Author {
	if len(h) > 0 && test(h[0]) {
		return h[0].author
	}
	return capability.Author{}
}

func (h history) authorOf(change diff.Change) capability.Author {
	switch written := cmp.Or(change.Settings, &schema.Settings{}); {
	case change.Entry != nil:
		return h.authorOfEntry(change)
	case written.Backups != nil:
		return h.authorOfBackups(change)
	case written.MaintenanceWindow != nil:
		return h.authorOfWindow(change)
	}
	kind := resourceTypes[change.Kind]
	switch change.Action {
	case schema.ActionGrant:
		return h.authorOfRole(change, "REMOVE_USER_FROM_ROLE")
	case schema.ActionRevoke:
		return h.authorOfRole(change, "ADD_USER_TO_ROLE")
	case schema.ActionMove, schema.ActionRename, schema.ActionUpdate:
		return h.where(func(e event) bool {
			return e.action == "UPDATE_"+kind && (e.subject() == change.ID || e.subject() == "")
		}).authorOfUpdate(change)
	case schema.ActionCreate:
		return h.where(func(e event) bool { return e.action == "DELETE_"+kind }).authorOfDeletion(change)
	}
	return h.where(func(e event) bool { return e.action == "CREATE_"+kind && e.subject() == change.ID }).newest(func(e event) bool { return e.subject() != "" })
}

// authorOfRole looks at the newest event that could have given or taken the role.
func (h history) authorOfRole(change diff.Change, action string) capability.Author {
	names := func(e event) bool {
		scope := change.ID
		if change.Kind == schema.Organization {
			scope = onOrganization
		}
		return e.mentions(change.PrincipalID) && e.mentions(change.Role) && e.mentions(scope)
	}
	return h.where(func(e event) bool {
		switch e.action {
		case "ADD_USER_TO_ROLE", "REMOVE_USER_FROM_ROLE":
			return e.opaque() || names(e)
		case "ASSIGN_USER_ROLE": // replaces all roles, without saying which changed
			return e.opaque() || e.mentions(change.PrincipalID)
		}
		return false
	}).newest(func(e event) bool { return e.action == action && names(e) })
}

// authorOfDeletion goes by name, since what is gone has no id in the change.
func (h history) authorOfDeletion(change diff.Change) capability.Author {
	isIt := func(e event) bool {
		if change.Kind == schema.Cluster {
			return e.clusterName == change.Name
		}
		return e.value("name") == change.Name && e.value("parentid") == parentID(change)
	}
	return h.where(func(e event) bool { return isIt(e) || e.opaque() && e.clusterName == "" }).newest(isIt)
}

// authorOfUpdate names someone only if they set every field that differs.
func (h history) authorOfUpdate(change diff.Change) capability.Author {
	var authors []capability.Author
	if change.Action == schema.ActionMove {
		authors = append(authors, h.authorOfField(parentID(change), "parentid"))
	}
	if _, liveName := change.From.Split(); change.Action != schema.ActionUpdate && liveName != change.Name {
		authors = append(authors, h.authorOfField(change.Name, "name"))
	}
	for _, update := range change.Updates {
		if update.Key == "delete_protection" {
			update.To = protection(schema.Settings{DeleteProtection: new(update.To == "true")})
		}
		authors = append(authors, h.authorOfField(update.To, append([]string{fieldName(update.Key)}, clusterSettings[update.Key].sentAs...)...))
	}
	return soleAuthor(authors)
}

// soleAuthor returns the latest of authors if they are all one person, and otherwise nobody.
func soleAuthor(authors []capability.Author) capability.Author {
	if len(authors) == 0 || slices.ContainsFunc(authors, func(a capability.Author) bool { return a.Principal != authors[0].Principal }) {
		return capability.Author{}
	}
	return slices.MaxFunc(authors, func(a, b capability.Author) int { return a.At.Compare(b.At) })
}

// authorOfField finds who gave a field its present value, which is not the
// desired one. Some clients send unchanged values again, so all of the latest
// events that agree on the value must have one author.
func (h history) authorOfField(desired string, fields ...string) capability.Author {
	value := func(e event) string {
		var values []string
		for _, field := range fields {
			values = append(values, e.fields[field]...)
		}
		return strings.Join(values, " ")
	}
	sent := h.where(func(e event) bool {
		return e.opaque() || slices.ContainsFunc(fields, func(field string) bool { return e.fields[field] != nil })
	})
	var author capability.Author
	for i, e := range sent {
		switch {
		case e.opaque(), e.subject() == "", i == 0 && value(e) == desired:
			return capability.Author{}
		case value(e) != value(sent[0]):
			return author
		case e.author.Principal != sent[0].author.Principal:
			return capability.Author{}
		}
		author = e.author
	}
	return author
}
