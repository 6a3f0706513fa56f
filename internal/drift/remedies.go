package drift

import (
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// Undoable counts the differences that an apply would undo, once nothing blocks it.
func (r *Report) Undoable() (n int) {
	if slices.ContainsFunc(r.Plan.Findings, func(f schema.Finding) bool { return f.Code == schema.CodeImpossible }) {
		return 0
	}
	for _, d := range r.Differences {
		if d.Code == "" {
			n++
		}
	}
	return n
}

// Acceptable counts the differences that import --update would bring into the files.
func (r *Report) Acceptable() (n int) {
	interrupted := slices.ContainsFunc(r.Plan.Objects, func(o *diff.Object) bool { return o.Live != nil && !o.Ignored && reserved.Is(o.Live.Name) })
	if interrupted || IsActorGone(&r.Plan.Diff) {
		return 0
	}
	for _, d := range r.Differences {
		switch d.Code {
		case schema.CodeRuleBroken:
			return 0 // a tree that wrote the breach down would not be valid
		case "", schema.CodeUnlisted, schema.CodeUnlistedGrant, schema.CodeUnnamedAccount, schema.CodeUnknownPrincipal, schema.CodeAmbiguous, schema.CodeStaleID:
			if !d.IsExpiry() {
				n++
			}
		}
	}
	return n
}

// IsActorGone reports whether no account is, or is presumed to be, the tree's actor.
func IsActorGone(d *diff.Diff) bool {
	return slices.ContainsFunc(d.Findings, func(f schema.Finding) bool {
		return f.Code == schema.CodeUnknownPrincipal && f.Principal == d.Actor
	})
}

// Unchecked counts the unlisted assets in the tree's folders whose grants were not
// read for d. A plan leaves most of them out, so it cannot rule out a public one.
func Unchecked(d *diff.Diff) (n int) {
	for _, o := range d.Objects {
		if o.Kind != schema.Asset || o.Desired != nil || o.Ignored || o.Live.Foreign || o.Live.GrantsOnDemand {
			continue
		}
		holder := o.Before.Parent
		for holder.Desired == nil && holder.Kind == schema.Folder {
			holder = holder.Before.Parent
		}
		if holder.Desired != nil {
			n++
		}
	}
	return n
}
