package cockroach

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/orgtree/orgtree/internal/cloud/parallel"
	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/schema"
)

// A separateRead is one separate setting of one live cluster, which takes a call.
type separateRead struct {
	cluster *schema.Node
	key     string
	// early is true if the cluster is too new to have the setting.
	early bool
}

// separateReads lists the settings that desired writes, those that its rules
// require of a cluster that it does not list, and those that were asked for.
func (t *liveTree) separateReads(desired *schema.Tree, asked []string) (reads []separateRead) {
	byID, byName := map[string][]string{}, map[string][]string{}
	for _, n := range clustersOf(desired) {
		if t.nodes[resource{onCluster, n.ID}] != nil {
			byID[n.ID] = separateKeys(n.Settings)
		} else {
			byName[n.Name] = append(byName[n.Name], separateKeys(n.Settings)...)
		}
	}
	required := requiredKeys(desired)
	for path, n := range t.root.All() {
		if n.Kind != schema.Cluster {
			continue
		}
		needed, listed := byID[n.ID]
		if !listed {
			if needed, listed = byName[n.Name]; !listed {
				needed = required
			}
		}
		for _, key := range settingkey.Separate() {
			if slices.Contains(needed, key) && canRead(n.Settings, key) || slices.Contains(asked, key) && canSet(n.Settings, key) && !isIgnored(desired, path) {
				reads = append(reads, separateRead{cluster: n, key: key})
			}
		}
	}
	return reads
}

// requiredKeys takes the rules of every folder together, because which live
// folder each one binds is not known until the trees are compared.
func requiredKeys(tree *schema.Tree) (keys []string) {
	if tree.Root == nil {
		return nil
	}
	for _, rule := range tree.Root.AllTreeRules() {
		for _, requirement := range rule.Require {
			keys = append(keys, requirement.Key)
		}
	}
	return keys
}

func separateKeys(s schema.Settings) []string {
	return writtenKeys(schema.Settings{Allowlist: s.Allowlist, Backups: s.Backups, MaintenanceWindow: s.MaintenanceWindow})
}

// readSeparate fills in the settings of the reads' clusters.
func (b *Backend) readSeparate(ctx context.Context, reads []separateRead, clusters []cluster) (findings []schema.Finding, err error) {
	err = parallel.Each(ctx, len(reads), serviceRate, func(ctx context.Context, i int) error {
		r := &reads[i]
		err := b.readSetting(ctx, r.cluster, r.key)
		r.early = hasStatus(err, http.StatusNotFound) &&
			slices.ContainsFunc(clusters, func(c cluster) bool { return c.ID == r.cluster.ID && c.State == stateCreating })
		switch {
		case err == nil, r.early:
			return nil
		case hasStatus(err, http.StatusForbidden):
			return fmt.Errorf("reading the %s of cluster %s takes %s, %s or %s on it: %w", r.key, r.cluster.Name, clusterAdmin, clusterOperator, auditor, err)
		}
		return fmt.Errorf("reading the %s of cluster %s: %w", r.key, r.cluster.Name, err)
	})
	for _, r := range reads {
		if r.early {
			findings = append(findings, schema.CodeIncompleteRead.Warning(schema.Position{},
				"cluster %s is still being created, so its %s cannot be read yet; plan again once it is ready", r.cluster.Name, r.key))
		}
	}
	return findings, err
}

func (b *Backend) readSetting(ctx context.Context, cluster *schema.Node, key string) (err error) {
	switch s := &cluster.Settings; key {
	case settingkey.Allowlist:
		s.Allowlist, err = b.readAllowlist(ctx, cluster.ID)
	case settingkey.Backups:
		s.Backups, err = b.readBackups(ctx, cluster.ID)
	case settingkey.MaintenanceWindow:
		s.MaintenanceWindow, err = b.readWindow(ctx, cluster.ID)
	}
	return err
}
