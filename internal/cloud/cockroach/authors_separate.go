package cockroach

import (
	"slices"
	"strconv"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/schema"
)

// about keeps the events of the given actions that may concern a cluster.
func (h history) about(clusterID string, actions ...string) history {
	return h.where(func(e event) bool {
		return slices.Contains(actions, e.action) && (e.subject() == clusterID || e.subject() == "")
	})
}

// authorOfEntry looks at the events that could have touched an allowlist entry.
func (h history) authorOfEntry(change diff.Change) capability.Author {
	const added, edited, deleted = "ADD_IP_ALLOWLIST", "EDIT_IP_ALLOWLIST", "DELETE_IP_ALLOWLIST"
	cidr := change.Entry.CIDR
	names := func(e event) bool {
		return e.mentions(cidr.String()) || e.mentions(cidr.Addr().String()) && e.mentions(strconv.Itoa(cidr.Bits()))
	}
	// An event that gives no mask may be about any range at its address.
	mayName := func(e event) bool {
		return e.opaque() || names(e) || e.mentions(cidr.Addr().String()) && e.fields["cidrmask"] == nil
	}
	if change.Action == schema.ActionUpdate {
		return h.about(change.ID, added, edited).where(mayName).authorOfParts(change.Updates)
	}
	undone := added
	if change.Action == schema.ActionAllow {
		undone = deleted
	}
	return h.about(change.ID, added, deleted).where(mayName).newest(func(e event) bool { return e.action == undone && e.subject() != "" && names(e) })
}

func (h history) authorOfBackups(change diff.Change) capability.Author {
	return h.about(change.ID, "UPDATE_BACKUP_CONFIGURATION").authorOfParts(change.Updates)
}

// authorOfWindow can go by the newest event, since each replaces the whole window.
func (h history) authorOfWindow(change diff.Change) capability.Author {
	return h.about(change.ID, "SET_CLUSTER_MAINTENANCE_WINDOW", "DELETE_CLUSTER_MAINTENANCE_WINDOW").newest(func(e event) bool { return e.subject() != "" })
}

// authorOfParts is for updates whose keys end in a field of the request, as
// "backups.enabled" does.
func (h history) authorOfParts(updates []schema.SettingChange) capability.Author {
	var authors []capability.Author
	for _, update := range updates {
		field := update.Key[strings.LastIndex(update.Key, ".")+1:]
		authors = append(authors, h.authorOfField(strings.Trim(update.To, `"`), fieldName(field)))
	}
	return soleAuthor(authors)
}
