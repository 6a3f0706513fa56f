package sandbox

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/netip"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// An allowlistEntry keeps its address as it was sent. Nobody says whether the
// service clears host bits, and a client must cope if it does not.
type allowlistEntry struct {
	IP   string `json:"cidr_ip"`
	Mask int    `json:"cidr_mask"`
	Name string `json:"name"`
	SQL  bool   `json:"sql"`
	UI   bool   `json:"ui"`
}

var everyAddress = allowlistEntry{IP: "0.0.0.0", Name: "default", SQL: true}

func (e allowlistEntry) cidr() string { return fmt.Sprintf("%s/%d", e.IP, e.Mask) }

type entryFields struct {
	Name *string `json:"name"`
	SQL  *bool   `json:"sql"`
	UI   *bool   `json:"ui"`
}

func (f entryFields) applyTo(e allowlistEntry) (allowlistEntry, error) {
	if f.SQL == nil || f.UI == nil {
		return e, invalid("sql and ui are required")
	}
	e.Name, e.SQL, e.UI = valueOr(f.Name, e.Name), *f.SQL, *f.UI
	return e, nil
}

type entryCreation struct {
	IP   string `json:"cidr_ip"`
	Mask *int   `json:"cidr_mask"`
	entryFields
}

type allowlistPage struct {
	Entries     []allowlistEntry `json:"allowlist"`
	Propagating bool             `json:"propagating"`
	Pagination  *pagination      `json:"pagination"`
}

func (s *Server) allowlistOwner(c *call, roles ...string) (*object, error) {
	o, err := s.target(c, schema.Cluster, roles...)
	if err == nil && o.cluster.variant == host {
		err = invalid("a host cluster has no allowlist")
	}
	return o, err
}

func (s *Server) listAllowlist(c *call) (allowlistPage, error) {
	o, err := s.allowlistOwner(c, clusterAdmin, clusterOperator, "CLUSTER_DEVELOPER", auditor)
	if err != nil {
		return allowlistPage{}, err
	}
	entries, next, err := page(c, o.cluster.allowlist, allowlistEntry.cidr, s.opts.MaxPageSize, 0)
	return allowlistPage{Entries: append([]allowlistEntry{}, entries...), Pagination: next}, err
}

func (s *Server) addEntry(c *call) (allowlistEntry, error) {
	request, err := decode[entryCreation](c)
	if err != nil {
		return allowlistEntry{}, err
	}
	o, err := s.allowlistOwner(c, clusterAdmin, clusterOperator)
	if err != nil {
		return allowlistEntry{}, err
	}
	e, err := request.applyTo(allowlistEntry{IP: request.IP, Mask: valueOr(request.Mask, -1)})
	if err := cmp.Or(err, o.cluster.checkIdle(), s.checkNewEntry(o.cluster, e)); err != nil {
		return allowlistEntry{}, err
	}
	o.cluster.allowlist = append(o.cluster.allowlist, e)
	s.recordEntry(c, "ADD_IP_ALLOWLIST", o, e)
	return e, nil
}

func (s *Server) checkNewEntry(c *cluster, e allowlistEntry) error {
	room := 50
	if c.plan == advanced {
		room = map[string]int{"AWS": 20, "GCP": 200, "AZURE": 200}[c.cloud]
	}
	switch cidr, err := netip.ParsePrefix(e.cidr()); {
	case err != nil || !cidr.Addr().Is4():
		return invalid("invalid CIDR range %q", e.cidr())
	case slices.ContainsFunc(c.allowlist, func(other allowlistEntry) bool { return other.cidr() == e.cidr() }):
		return &failure{status: http.StatusConflict, Code: 6, Message: "the allowlist entry already exists"}
	case len(c.allowlist) >= max(room, s.limits.Allowlist):
		return invalid("the allowlist has reached its limit of %d entries", max(room, s.limits.Allowlist))
	}
	return nil
}

// targetEntry finds the entry that the call's path names, in order to change it.
func (s *Server) targetEntry(c *call) (o *object, index int, err error) {
	if o, err = s.allowlistOwner(c, clusterAdmin, clusterOperator); err != nil {
		return nil, 0, err
	}
	index = slices.IndexFunc(o.cluster.allowlist, func(e allowlistEntry) bool { return e.cidr() == c.PathValue("ip")+"/"+c.PathValue("mask") })
	if index < 0 {
		return nil, 0, notFound("allowlist entry not found")
	}
	return o, index, o.cluster.checkIdle()
}

func (s *Server) editEntry(c *call) (allowlistEntry, error) {
	fields, decodeErr := decode[entryFields](c)
	o, i, err := s.targetEntry(c)
	if err := cmp.Or(decodeErr, err); err != nil {
		return allowlistEntry{}, err
	}
	e, err := fields.applyTo(o.cluster.allowlist[i])
	if err != nil {
		return allowlistEntry{}, err
	}
	o.cluster.allowlist[i] = e
	s.recordEntry(c, "EDIT_IP_ALLOWLIST", o, e)
	return e, nil
}

func (s *Server) deleteEntry(c *call) (allowlistEntry, error) {
	o, i, err := s.targetEntry(c)
	if err != nil {
		return allowlistEntry{}, err
	}
	e := o.cluster.allowlist[i]
	o.cluster.allowlist = slices.Delete(o.cluster.allowlist, i, i+1)
	s.recordEntry(c, "DELETE_IP_ALLOWLIST", o, e)
	return e, nil
}

// recordEntry logs the whole entry, since part of the request is in its path.
func (s *Server) recordEntry(c *call, action string, o *object, e allowlistEntry) {
	logged := *c
	logged.body, _ = json.Marshal(e) // strings, numbers and booleans always encode
	s.recordOn(&logged, action, o)
}

func seedAllowlist(seed schema.Settings) []allowlistEntry {
	if seed.OpensIPAllowlist() {
		return []allowlistEntry{everyAddress}
	}
	var entries []allowlistEntry
	for _, e := range seed.Allowlist {
		entries = append(entries, allowlistEntry{e.CIDR.Addr().String(), e.CIDR.Bits(), valueOr(e.Name, ""), valueOr(e.SQL, true), valueOr(e.UI, false)})
	}
	return entries
}

// describeAllowlist returns nil for an empty list.
func (c *cluster) describeAllowlist() (list schema.Allowlist) {
	for _, e := range sortedBy(c.allowlist, allowlistEntry.cidr) {
		list = append(list, schema.AllowlistEntry{CIDR: netip.MustParsePrefix(e.cidr()), Name: &e.Name, SQL: &e.SQL, UI: &e.UI})
	}
	return list
}
