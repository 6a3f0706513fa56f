package reconcile

import (
	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// checkNamesakes refuses changes that could be to either of two objects. A step
// names an object without an id by its path, and namesakes share their path.
func checkNamesakes(d *diff.Diff) (findings []schema.Finding) {
	sharing := map[refKey][]*diff.Object{}
	for _, o := range d.Objects {
		if ref := o.Ref(); ref.ID == "" && (o.Desired != nil || o.After == nil) {
			key := refKey{ref, o.After == nil}
			sharing[key] = append(sharing[key], o)
		}
	}
	for _, change := range d.Changes {
		key := refKey{change.Ref, change.Action == schema.ActionDelete}
		namesakes := sharing[key]
		if len(namesakes) < 2 {
			continue
		}
		delete(sharing, key)
		var pos schema.Position
		if last := namesakes[len(namesakes)-1]; last.Desired != nil {
			pos = last.Desired.Pos
		}
		problem := "%d new %ss would be at %s, and nothing could tell them apart; give them different names, or the ids of live ones"
		if d.Offline {
			problem = "%d %ss are at %s, and an offline plan cannot tell them apart; give each its id, or plan against the live service"
		}
		findings = append(findings, schema.CodeImpossible.Block(pos, problem, len(namesakes), change.Kind.Noun(), change.Path).About(change.Ref))
	}
	return findings
}
