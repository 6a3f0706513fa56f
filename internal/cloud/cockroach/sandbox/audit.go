package sandbox

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/orgtree/orgtree/schema"
)

type auditEntry struct {
	ID             string    `json:"id"`
	Action         string    `json:"action"`
	CreatedAt      time.Time `json:"created_at"`
	Source         string    `json:"source"`
	UserEmail      string    `json:"user_email"`
	ServiceAccount string    `json:"service_account_name"`
	ClusterID      string    `json:"cluster_id"`
	ClusterName    string    `json:"cluster_name"`
	Payload        string    `json:"payload"`
}

// An auditPayload is a guess: the vendor does not document the format.
type auditPayload struct {
	FolderID string          `json:"folder_id,omitzero"`
	Name     string          `json:"name,omitzero"`
	ParentID string          `json:"parent_id,omitzero"`
	UserID   string          `json:"user_id,omitzero"`
	Roles    []role          `json:"roles,omitzero"`
	Request  json.RawMessage `json:"request,omitempty"`
}

type auditPage struct {
	Entries []auditEntry `json:"entries"`
	Next    time.Time    `json:"next_starting_from,omitzero"`
}

func (s *Server) record(c *call, action string, payload auditPayload) *auditEntry {
	text, _ := json.Marshal(payload) // a request that is not JSON leaves the payload empty
	entry := auditEntry{
		ID:        derivedID("audit", strconv.Itoa(len(s.log))),
		Action:    "AUDIT_LOG_ACTION_" + action,
		CreatedAt: time.Now().UTC(),
		Source:    "AUDIT_LOG_SOURCE_CC_API",
		Payload:   string(text),
	}
	// Times are the cursor, so they must differ even on a coarse clock.
	if n := len(s.log); n > 0 && !entry.CreatedAt.After(s.log[n-1].CreatedAt) {
		entry.CreatedAt = s.log[n-1].CreatedAt.Add(time.Microsecond)
	}
	if c.caller.kind == serviceAccount {
		entry.ServiceAccount = c.caller.name
	} else {
		entry.UserEmail = c.caller.name
	}
	s.log = append(s.log, entry)
	return &s.log[len(s.log)-1]
}

func (s *Server) recordOn(c *call, action string, o *object) {
	if o.kind == schema.Folder {
		s.record(c, action, auditPayload{FolderID: o.id, Request: c.body})
		return
	}
	entry := s.record(c, action, auditPayload{Request: c.body})
	entry.ClusterID, entry.ClusterName = o.id, o.name
}

func (s *Server) listAuditLog(c *call) (auditPage, error) {
	const defaultLimit = 200
	limit, err := c.number("limit", defaultLimit)
	if err := cmp.Or(c.require(s.root, orgAdmin, auditor), err); err != nil {
		return auditPage{}, err
	}
	entries, direction := append([]auditEntry{}, s.log...), 1
	if c.URL.Query().Get("sort_order") == "DESC" {
		slices.Reverse(entries)
		direction = -1
	}
	var start time.Time
	if text := c.URL.Query().Get("starting_from"); text != "" {
		if start, err = time.Parse(time.RFC3339, text); err != nil {
			return auditPage{}, invalid("invalid starting_from")
		}
		entries = slices.DeleteFunc(entries, func(e auditEntry) bool { return e.CreatedAt.Compare(start) != direction })
	}
	served := entries[:min(capped(cmp.Or(limit, defaultLimit), s.opts.MaxPageSize), len(entries))]
	switch {
	case direction < 0 && len(served) == len(entries):
		return auditPage{Entries: served}, nil
	case len(served) == 0:
		return auditPage{served, start}, nil
	}
	return auditPage{served, served[len(served)-1].CreatedAt}, nil
}
