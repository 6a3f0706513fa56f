package bigquery

import "github.com/orgtree/orgtree/schema"

// setAsideOtherRepositories refuses a tree that lists a Git repository or a
// pipeline, and forgets the others. Google allows them only in a user folder.
// One that is in a folder all the same takes up a name and keeps the folder
// from being deleted, so a reading for a plan keeps it, marked as foreign.
func (r *reading) setAsideOtherRepositories() error {
	var others []*found
	mayBeAsset := map[*schema.Node]bool{}
	for _, f := range r.objects() {
		if f.Kind == schema.Asset && f.Foreign {
			others = append(others, f)
			continue
		}
		for _, entry := range r.entries.mayMean(f.Node) {
			mayBeAsset[entry] = true
		}
	}
	var mistakes schema.Diagnostics
	for _, f := range others {
		for _, entry := range r.entries.mayMean(f.Node) {
			if !mayBeAsset[entry] {
				mistakes.Addf(entry.Pos, "%q is a Git repository or a pipeline, not a notebook, saved query, data canvas or data preparation; "+
					"orgtree does not manage those, so remove it from the tree", entry.Name)
			}
		}
		if f.parent.Kind == schema.UserFolder || r.desired.Root == nil {
			r.remove(f)
		}
	}
	return mistakes.Err()
}
