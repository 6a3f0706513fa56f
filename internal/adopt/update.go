package adopt

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"testing/fstest"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// Update returns the new contents of each file that must change for tree to
// describe live, by its name in tree.Files. dir is the root file's folder,
// and is only read.
//
// Nothing but the drift changes in the text, except that people are named by
// their emails where the files have their ids. The result has been loaded and
// compared with live: if that leaves anything to do, Update fails instead.
func Update(dir fs.FS, tree *schema.Tree, live *schema.Live, people ...schema.Principal) (map[string][]byte, error) {
	s := newScribe(tree.Rules, live)
	// Much drift cannot be undone by an apply: storage has grown, an asset is gone,
	// a person has left. That is an error beside the Diff, and no matter here.
	d, err := diff.CompareWith(tree, live, diff.Options{BestEffort: true})
	if d == nil {
		return nil, err
	}
	if drift.IsActorGone(d) {
		return nil, schema.Diagnostics{{
			Pos:     tree.KeyPositions["actor"],
			Message: fmt.Sprintf("the actor %s is not in the organization, and no file was changed; write the account that applies the tree, then run again", tree.Actor),
		}}
	}
	for _, o := range d.Objects {
		if o.Live != nil && !o.Ignored && reserved.Is(o.Live.Name) {
			return nil, unfinishedApply(o.Before.Path)
		}
	}
	files, err := openFiles(dir, tree.Files)
	if err != nil {
		return nil, err
	}
	if spellings := newSpellings(d, s, people); len(spellings) > 0 {
		if tree, err = files.respell(tree, spellings); err != nil {
			return nil, notValid(err)
		}
		if d, err = diff.CompareWith(tree.At(d.Time), live, diff.Options{BestEffort: true}); d == nil {
			return nil, err
		}
	}
	keepOverdue(d)
	acceptUndecided(d)
	u := &updater{target: newTarget(tree, d, s), files: files, entries: map[*diff.Object]entry{}}
	if err := u.edit(); err != nil {
		return nil, err
	}
	return verify(files, tree.At(d.Time), live)
}

const advice = "no file was changed; edit the tree by hand, or import it afresh"

// notValid does not wrap err: its positions are in text that the user cannot see.
func notValid(err error) error {
	return fmt.Errorf("the updated tree would not be valid, so %s:\n%s", advice, err.Error())
}

// keepOverdue has the tree grant again what has expired and is still live.
// Accepting that as drift would write it a second time, with no end.
func keepOverdue(d *diff.Diff) {
	overdue := map[diff.Ref][]diff.Right{}
	for _, change := range d.Changes {
		if change.IsExpiry() {
			overdue[change.Ref] = append(overdue[change.Ref], diff.Right{Principal: change.Principal, Role: change.Role})
		}
	}
	for _, o := range d.Objects {
		if rights := overdue[o.Ref()]; rights != nil && o.After != nil {
			o.After.Rights = access.Sort(slices.Concat(o.After.Rights, rights))
		}
	}
}

// acceptUndecided turns into plain drift the grants that stay only because a
// pattern may cover their holder. They are then written down, by id.
func acceptUndecided(d *diff.Diff) {
	undecided := map[diff.Ref][]diff.Right{}
	for _, f := range d.Findings {
		if f.Code == schema.CodeUnnamedAccount {
			undecided[f.Object] = append(undecided[f.Object], diff.Right{Principal: f.Principal, Role: f.Role})
		}
	}
	for _, o := range d.Objects {
		if rights := undecided[o.Ref()]; rights != nil && o.After != nil {
			o.After.Rights = slices.DeleteFunc(o.After.Rights, func(right diff.Right) bool { return slices.Contains(rights, right) })
		}
	}
}

// verify returns the files that changed and are still in use.
func verify(files *fileSet, tree *schema.Tree, live *schema.Live) (map[string][]byte, error) {
	changed := files.changed()
	updated, err := reload(tree, files.original, changed)
	var d *diff.Diff
	if err == nil {
		d, err = diff.Compare(updated, live)
	}
	if d != nil {
		d.Changes = slices.DeleteFunc(d.Changes, diff.Change.IsExpiry)
	}
	switch {
	case err != nil:
		return nil, notValid(err)
	case len(d.Changes) > 0:
		return nil, fmt.Errorf("the updated tree would still %s %s, so %s", d.Changes[0].Action, d.Changes[0].Describe(), advice)
	case len(d.Unlisted) > 0:
		return nil, fmt.Errorf("the updated tree would still lack %s, so %s", d.Unlisted[0].Describe(), advice)
	}
	maps.DeleteFunc(changed, func(name string, _ []byte) bool { return !slices.Contains(updated.Files, name) })
	return changed, nil
}

// reload loads tree again from the contents of its files, of which some have changed.
func reload(tree *schema.Tree, original, changed map[string][]byte) (*schema.Tree, error) {
	dir := fstest.MapFS{}
	for name, data := range original {
		dir[name] = &fstest.MapFile{Data: data}
	}
	for name, data := range changed {
		dir[name].Data = data
	}
	updated, err := schema.LoadFS(dir, path.Join(path.Dir(tree.Root.Pos.File), tree.Files[0]), tree.Rules)
	if err == nil {
		updated.Clock = tree.Clock
	}
	return updated, err
}
