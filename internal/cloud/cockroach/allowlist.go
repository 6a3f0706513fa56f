package cockroach

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strconv"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

type allowlistPage struct {
	Entries []allowlistEntry `json:"allowlist"`
	paged
}

func (p allowlistPage) hasList() bool { return p.Entries != nil }

type allowlistEntry struct {
	IP   string `json:"cidr_ip"`
	Mask int    `json:"cidr_mask"`
	entryFields
}

// entryFields are the body of an edit, which must have both switches.
type entryFields struct {
	Name *string `json:"name,omitzero"`
	SQL  bool    `json:"sql"`
	UI   bool    `json:"ui"`
}

func newAllowlistEntry(e schema.AllowlistEntry) allowlistEntry {
	return allowlistEntry{e.CIDR.Addr().String(), e.CIDR.Bits(), entryFields{e.Name, e.AdmitsSQL(), e.AdmitsUI()}}
}

// pathArgs are those of routeAllowlistEntry.
func (e allowlistEntry) pathArgs(clusterID string) []string {
	return []string{clusterID, e.IP, strconv.Itoa(e.Mask)}
}

// entry keeps any host bits, since an edit or a removal must name the entry as
// the service has it. Its range is invalid if the reply makes no sense.
func (e allowlistEntry) entry() schema.AllowlistEntry {
	addr, _ := netip.ParseAddr(e.IP)
	entry := schema.AllowlistEntry{CIDR: netip.PrefixFrom(addr, e.Mask), Name: e.Name, SQL: &e.SQL, UI: &e.UI}
	if e.Name == nil {
		entry.Name = new("")
	}
	return entry
}

// shows reports whether live is the entry that want describes.
func shows(live, want schema.AllowlistEntry) bool {
	return live.CIDR == want.CIDR && want.ChangesFrom(live).IsBare()
}

func (b *Backend) readAllowlist(ctx context.Context, clusterID string) (schema.Allowlist, error) {
	entries, err := b.api.allowlist(ctx, clusterID)
	if err != nil {
		return nil, err
	}
	list := schema.Allowlist{}
	for _, e := range entries {
		if !e.entry().CIDR.IsValid() {
			return nil, get(routeAllowlist, clusterID).malformed("%q with a mask of %d is not a range", e.IP, e.Mask)
		}
		list = append(list, e.entry())
	}
	return list.Sorted(), nil
}

// liveEntry returns the zero entry if the cluster has none for the range.
func (b *Backend) liveEntry(ctx context.Context, clusterID string, cidr netip.Prefix) (schema.AllowlistEntry, error) {
	list, err := b.readAllowlist(ctx, clusterID)
	if i := slices.IndexFunc(list, func(e schema.AllowlistEntry) bool { return e.CIDR == cidr }); i >= 0 {
		return list[i], nil
	}
	return schema.AllowlistEntry{}, err
}

// changeAllowlist does not wait for the change to reach the cluster's network.
// The service reports that only for the list as a whole.
func (b *Backend) changeAllowlist(ctx context.Context, step reconcile.Step) error {
	defer b.occupy(step.ID)()
	want := *step.Entry
	w := write{clusterID: step.ID, look: func(ctx context.Context) (bool, error) {
		live, err := b.liveEntry(ctx, step.ID, want.CIDR)
		if step.Action == schema.ActionDisallow {
			return err == nil && !live.CIDR.IsValid(), err
		}
		return shows(live, want), err
	}}
	switch step.Action {
	case schema.ActionAllow:
		w.send = func(ctx context.Context) (bool, error) {
			added, err := b.api.addEntry(ctx, step.ID, newAllowlistEntry(want))
			return shows(added.entry(), want), err
		}
	case schema.ActionDisallow:
		w.send = func(ctx context.Context) (bool, error) {
			return true, b.api.deleteEntry(ctx, step.ID, newAllowlistEntry(want))
		}
	default:
		// The step has only the fields that change, and the service wants the others too.
		live, err := b.liveEntry(ctx, step.ID, want.CIDR)
		if err != nil {
			return err
		}
		if !live.CIDR.IsValid() {
			return fmt.Errorf("%s is no longer in the allowlist; make a new plan", want.CIDR)
		}
		w.send = func(ctx context.Context) (bool, error) {
			edited, err := b.api.editEntry(ctx, step.ID, newAllowlistEntry(live.With(want)))
			return shows(edited.entry(), want), err
		}
	}
	return b.carryOut(ctx, w)
}
