// Package planfile saves a plan, and later tells whether it can still be applied.
//
// A plan file is the JSON plan, plus the tree that it was made from and the
// live state that it was made against. It holds no credential and no endpoint.
package planfile

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing/fstest"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

type saved struct {
	Document
	// Tree is a self-contained tree file.
	Tree string   `json:"tree"`
	Live snapshot `json:"live"`
	// Checksum catches a file that was damaged or edited. It is no signature.
	Checksum string `json:"checksum"`
}

// A File is a saved plan.
type File struct {
	// Tree is what the plan was made from.
	Tree *schema.Tree
	doc  saved
}

// Write saves plan at path. It replaces an earlier plan, but no other file.
func Write(path string, plan *reconcile.Plan) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		if old, err := os.ReadFile(path); err != nil || !bytes.Contains(old, []byte(`"format_version"`)) {
			return fmt.Errorf("%s exists and is not a saved plan; give --out another name", path)
		}
	}
	data, err := encode(plan)
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o600)
}

func encode(plan *reconcile.Plan) ([]byte, error) {
	tree, err := schema.Marshal(plan.Desired)
	if err != nil {
		return nil, err
	}
	doc := saved{Document: NewDocument(plan), Tree: string(tree), Live: takeSnapshot(&plan.Diff)}
	doc.Checksum = doc.checksum()
	var data bytes.Buffer
	err = WriteJSON(&data, doc)
	return data.Bytes(), err
}

// Read opens the plan saved at path, by this release or an earlier one.
func Read(path string, services ...*schema.Rules) (*File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	file, err := decode(data, services)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

func decode(data []byte, services []*schema.Rules) (*File, error) {
	var doc saved
	err := json.Unmarshal(data, &doc)
	switch {
	case doc.FormatVersion > FormatVersion:
		return nil, fmt.Errorf("this plan has format version %d; upgrade orgtree, or save the plan again", doc.FormatVersion)
	case err != nil || doc.Checksum == "":
		return nil, errors.New("this is not a whole plan as plan --out saves it; to apply a tree file, use -f")
	case doc.Checksum != doc.checksum():
		return nil, errors.New("this plan was edited or damaged after it was saved; save it again")
	}
	const name = "saved tree"
	tree, err := schema.LoadFS(fstest.MapFS{name: {Data: []byte(doc.Tree)}}, name, services...)
	if err != nil {
		return nil, err
	}
	return &File{tree, doc}, nil
}

func (doc *saved) checksum() string {
	hash := sha256.New()
	fmt.Fprintf(hash, "%d %q %q %q\n", doc.FormatVersion, doc.Digest, doc.Tree, doc.Blocked)
	for _, step := range doc.Steps {
		fmt.Fprintln(hash, effect(step))
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// effect is all that decides what a step does, without its wording. Checksums
// rest on it, so it must give the same text for the same step in every release.
func effect(step reconcile.Step) string {
	id := step.Identity()
	fields := append([]string{
		string(step.Action), string(id.Object.Kind), id.Object.ID, string(id.Object.Path),
		string(id.Parent.Kind), id.Parent.ID, string(id.Parent.Path), id.Name, id.Right.Role, id.PrincipalID,
	}, id.Switches...)
	settings := id.Updates
	if step.Settings != nil {
		// A backend may send the settings that do not differ, too.
		settings = slices.Concat(settings, step.Settings.ChangesFrom(schema.Settings{}))
	}
	for _, setting := range settings {
		fields = append(fields, setting.Key, setting.From, setting.To)
	}
	return fmt.Sprintf("%d %v %q", step.Number, step.DependsOn, fields)
}

// writes returns the effects of steps without their order.
func writes(steps []reconcile.Step) []string {
	effects := make([]string, len(steps))
	for i, step := range steps {
		effects[i] = effect(reconcile.Step{Change: step.Change})
	}
	slices.Sort(effects)
	return effects
}

// Resume returns the saved plan, ready to apply, given a fresh plan of f.Tree.
// If the live state has changed in a way that bears on it, the error says how.
// If grants have expired since, and that is all, it returns the fresh plan.
func (f *File) Resume(fresh *reconcile.Plan) (*reconcile.Plan, error) {
	plan, err := f.resume(fresh)
	if err == nil {
		return plan, nil
	}
	for earlier := range review.Earlier(&fresh.Diff) {
		if _, err := f.resume(reconcile.Order(earlier)); err == nil {
			return fresh, nil
		}
	}
	return nil, err
}

func (f *File) resume(fresh *reconcile.Plan) (*reconcile.Plan, error) {
	if len(f.doc.Blocked) > 0 {
		return nil, fmt.Errorf("this plan was blocked when it was saved, and nothing was changed:\n  %s", strings.Join(f.doc.Blocked, "\n  "))
	}
	// The first release saved no full digest, and is judged on what it did save.
	sameDigest := fresh.HasDigest(cmp.Or(f.doc.FullDigest, f.doc.Digest))
	differences := takeSnapshot(&fresh.Diff).since(f.doc.Live)
	unchanged := len(differences) == 0
	switch {
	case !sameDigest:
	case slices.Equal(writes(fresh.Steps), writes(f.doc.Steps)) && (unchanged || countDirect(fresh, fresh.Interruptions) <= countDirect(fresh, f.doc.Interruptions)):
		// The release that saved the plan may have ordered these steps otherwise.
		// Today's order obeys all that is known today of the service's rules.
		return fresh, nil
	case unchanged:
		// Another release reached the same end by other temporary steps.
		plan := *fresh
		plan.Steps, plan.Interruptions = f.doc.Steps, f.doc.Interruptions
		return &plan, nil
	}
	if unchanged {
		differences = []string{"the same tree now asks for other changes"}
	}
	return nil, fmt.Errorf("the saved plan is stale, and nothing was changed; plan again. Since it was saved:\n  %s", strings.Join(differences, "\n  "))
}

// countDirect counts the interruptions of direct access, which every release has saved.
func countDirect(plan *reconcile.Plan, interruptions []reconcile.Interruption) (n int) {
	for _, i := range interruptions {
		if access.ModeOf(plan.Desired.Rules.Role(i.Role), i.Kind) == access.Direct {
			n++
		}
	}
	return n
}
