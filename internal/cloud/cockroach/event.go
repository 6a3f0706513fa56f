package cockroach

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/schema"
)

// An event is an entry of the audit log. The format of its payload is not
// documented, so that is kept only as the values found under each field name,
// at any depth.
type event struct {
	action                 string
	author                 capability.Author
	clusterID, clusterName string
	fields                 map[string][]string
}

const protectionField = "deleteprotection"

func newEvent(entry auditEntry) event {
	e := event{
		action:      strings.TrimPrefix(entry.Action, "AUDIT_LOG_ACTION_"),
		author:      capability.Author{Principal: schema.Principal(strings.ToLower(entry.UserEmail)), At: entry.CreatedAt},
		clusterID:   entry.ClusterID,
		clusterName: entry.ClusterName,
		fields:      map[string][]string{},
	}
	if entry.ServiceAccount != "" {
		e.author.Principal = schema.Principal(serviceAccountPrefix + entry.ServiceAccount)
	}
	payload := entry.Payload
	if text := ""; json.Unmarshal(payload, &text) == nil {
		payload = []byte(text)
	}
	e.collect(payload)
	if e.action == "SET_DELETE_PROTECTION" {
		// It sets that field alone. A value that the payload does not tell is like no other.
		e.action, e.clusterID = "UPDATE_CLUSTER", e.subject()
		e.fields = map[string][]string{protectionField: {cmp.Or(e.value(protectionField), entry.ID)}}
	}
	return e
}

func (e event) collect(value json.RawMessage) {
	var (
		list   []json.RawMessage
		object map[string]json.RawMessage
	)
	if json.Unmarshal(value, &list) == nil {
		for _, item := range list {
			e.collect(item)
		}
	}
	if json.Unmarshal(value, &object) != nil {
		return
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		text := string(object[key])
		if text == "null" {
			continue
		}
		_ = json.Unmarshal(object[key], &text) // all but a string stays as JSON
		field := fieldName(key)
		e.fields[field] = append(e.fields[field], text)
		if field != "labels" { // whose keys are the user's
			e.collect(object[key])
		}
	}
}

// fieldName makes parent_id and parentId the same.
func fieldName(key string) string { return strings.ToLower(strings.ReplaceAll(key, "_", "")) }

// opaque is true if the payload tells nothing, so that the event may have done anything.
func (e event) opaque() bool { return len(e.fields) == 0 }

// value returns a field's value, if it has just one.
func (e event) value(field string) string {
	if values := e.fields[field]; len(values) == 1 {
		return values[0]
	}
	return ""
}

func (e event) mentions(value string) bool {
	for _, values := range e.fields {
		if value != "" && slices.Contains(values, value) {
			return true
		}
	}
	return false
}

// subject is the id of the object that the event is about, or "" if that is unclear.
func (e event) subject() string {
	return cmp.Or(e.clusterID, e.value("folderid"), e.value("resourceid"), e.value("id"))
}
