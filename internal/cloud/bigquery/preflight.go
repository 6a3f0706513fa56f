package bigquery

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/parallel"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// verbs are the ends of the permissions that an action needs on its object.
var verbs = map[schema.Action][]string{
	schema.ActionRename: {"update"},
	schema.ActionMove:   {"move"},
	schema.ActionDelete: {"delete"},
	schema.ActionGrant:  {"getIamPolicy", "setIamPolicy"},
	schema.ActionRevoke: {"getIamPolicy", "setIamPolicy"},
}

// A need is the permissions that a plan takes on one existing object.
type need struct {
	address
	label       string
	permissions []string
}

// Preflight implements [reconcile.Backend]. It cannot test the permission to
// create a team folder, or a folder in the user folder, which is the project's.
func (b *Backend) Preflight(ctx context.Context, plan *reconcile.Plan) error {
	needs := needsOf(plan.Steps)
	lacks := make([]string, len(needs))
	err := parallel.Each(ctx, len(needs), concurrency, func(ctx context.Context, i int) (err error) {
		lacks[i], err = b.lack(ctx, needs[i])
		return err
	})
	if err != nil {
		return err
	}
	if lacks = slices.DeleteFunc(lacks, func(lack string) bool { return lack == "" }); len(lacks) == 0 {
		return nil
	}
	slices.Sort(lacks)
	const shown = 10
	if len(lacks) > shown {
		lacks = append(lacks[:shown], fmt.Sprintf("and more on %d other objects", len(lacks)-shown))
	}
	return fmt.Errorf("the caller lacks permissions that the plan needs; "+
		"grant it roles/dataform.admin on the project, or roles/dataform.teamFolderOwner on the team folders:\n  %s",
		strings.Join(lacks, "\n  "))
}

// lack describes the part of a need that the caller does not hold, if any.
func (b *Backend) lack(ctx context.Context, n *need) (string, error) {
	held, err := b.testPermissions(ctx, n.address, n.permissions)
	if refusedWith(err, codes.InvalidArgument) {
		// Google does not say which permissions can be tested on which kind of
		// object. A question that it will not take must not bar every apply.
		b.progress(fmt.Sprintf("could not test permissions on %s: %v", n.label, err))
		return "", nil
	}
	if err != nil {
		return "", fmt.Errorf("testing permissions on %s: %w", n.label, err)
	}
	missing := slices.DeleteFunc(n.permissions, func(p string) bool { return slices.Contains(held.Permissions, p) })
	if len(missing) == 0 {
		return "", nil
	}
	// Nobody holds a permission on what a colleague has just deleted. That is for
	// its own steps to report, and no reason to hold back the others.
	if len(held.Permissions) == 0 {
		if _, err := b.get(ctx, n.address); refusedWith(err, codes.NotFound) {
			return "", nil
		}
	}
	slices.Sort(missing)
	return n.label + ": " + strings.Join(missing, ", "), nil
}

func needsOf(steps []reconcile.Step) []*need {
	list := needList{byAddress: map[address]*need{}, parentOfNew: map[schema.Path]diff.Ref{}}
	for _, step := range steps {
		if step.Action == schema.ActionCreate {
			list.parentOfNew[step.Path] = step.Parent
			list.add(step.Parent, schema.Folder, "create")
		}
		if step.Action == schema.ActionCreate || step.Action == schema.ActionMove {
			list.add(step.Parent, schema.Folder, "addContents")
		}
		for _, verb := range verbs[step.Action] {
			list.add(step.Ref, step.Kind, verb)
		}
	}
	return list.needs
}

type needList struct {
	needs       []*need
	byAddress   map[address]*need
	parentOfNew map[schema.Path]diff.Ref
}

func (l *needList) add(on diff.Ref, kind schema.Kind, verb string) {
	// A new folder in a team folder has only what it inherits. Anywhere else,
	// its creator becomes its admin.
	for hops := len(l.parentOfNew); on.ID == "" && hops > 0 && !strings.HasPrefix(string(on.Path), "~/"); hops-- {
		on = l.parentOfNew[on.Path]
	}
	a, err := addressOf(on, objectKinds...)
	if err != nil {
		return // there is no object to ask about
	}
	n := l.byAddress[a]
	if n == nil {
		n = &need{address: a, label: on.Describe()}
		l.byAddress[a] = n
		l.needs = append(l.needs, n)
	}
	if permission := "dataform." + collections[kind] + "." + verb; !slices.Contains(n.permissions, permission) {
		n.permissions = append(n.permissions, permission)
	}
}
