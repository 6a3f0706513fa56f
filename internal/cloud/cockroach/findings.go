package cockroach

import (
	"iter"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

var knownStates = []string{stateCreating, stateCreated, stateLocked, stateFailed, stateDeleted}

// destroyedAs returns the name under which the tree's destroy list has a failed
// cluster, or "" if it lacks it. A wrong name there is left for the comparison to report.
func (c cluster) destroyedAs(desired *schema.Tree) string {
	switch i := slices.IndexFunc(desired.Destroy, func(d schema.Doomed) bool { return d.ID == c.ID }); {
	case i < 0:
		return ""
	case c.isCalled(desired.Destroy[i].Name):
		return desired.Destroy[i].Name
	}
	return c.Name
}

// findings says what a plan must mention about clusters, besides how they
// differ from the tree.
func (t *liveTree) findings(clusters []cluster, desired *schema.Tree) []schema.Finding {
	var findings []schema.Finding
	paths := map[string]schema.Path{} // by folder id
	for path, n := range t.root.All() {
		if n.Kind == schema.Folder {
			paths[n.ID] = path
		}
	}
	listed, existing := map[string]bool{}, map[string]bool{}
	for _, n := range clustersOf(desired) {
		listed[n.Name] = true
	}
	for _, c := range clusters {
		ref := diff.Ref{Kind: schema.Cluster, ID: c.ID, Path: paths[c.ParentID].Child(c.Name)}
		existing[c.Name] = existing[c.Name] || c.exists() && c.destroyedAs(desired) == ""
		if c.State == stateDeleted || isIgnored(desired, ref.Path) {
			continue
		}
		if finding, ok := c.finding(ref, listed[c.Name], c.destroyedAs(desired) != ""); ok {
			findings = append(findings, finding.About(ref))
		}
	}
	offered := offeringOf(clusters)
	for path, n := range clustersOf(desired) {
		if refusal := offered.refusal(n.Settings); refusal.Message != "" && !existing[n.Name] {
			blocked := schema.CodeImpossible.Block(n.Settings.Positions[refusal.Key], "cluster %s: %s", path, refusal.Message)
			findings = append(findings, blocked.About(diff.Ref{Kind: schema.Cluster, Path: path}))
		}
	}
	return findings
}

func (c cluster) finding(ref diff.Ref, nameIsListed, destroyed bool) (finding schema.Finding, ok bool) {
	var nowhere schema.Position
	switch {
	case c.State == stateFailed && (!destroyed || c.protected()):
		name, first := c.Name, ""
		if nameIsListed {
			name += failedSuffix
		}
		if c.protected() {
			first = "turn off its delete protection in the Cloud Console, and "
		}
		return schema.CodeFailedCluster.Warning(nowhere, "%s failed to be created, and is not used; to delete it %sadd under destroy: %s: %s", ref.Describe(), first, name, c.ID), true
	case !slices.Contains(knownStates, c.State):
		return schema.CodeUnknownCluster.Warning(nowhere, "%s is in state %q, which this release does not know; it is treated as running, so upgrade orgtree", ref.Describe(), c.State), true
	case c.exists() && c.variant() == unknownCluster:
		return schema.CodeUnknownCluster.Warning(nowhere, "%s has a plan, edition or shape that this release does not know; its size is left alone, so upgrade orgtree to manage that", ref.Describe()), true
	}
	return finding, false
}

func clustersOf(tree *schema.Tree) iter.Seq2[schema.Path, *schema.Node] {
	return func(yield func(schema.Path, *schema.Node) bool) {
		if tree.Root == nil {
			return
		}
		for path, n := range tree.Root.All() {
			if n.Kind == schema.Cluster && !yield(path, n) {
				return
			}
		}
	}
}

// isIgnored reports whether ignore.paths covers path or one of its folders.
func isIgnored(tree *schema.Tree, path schema.Path) bool {
	for ; path != ""; path, _ = path.Split() {
		if tree.Ignore.Matches(path, false) {
			return true
		}
	}
	return false
}
