package bigquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"google.golang.org/api/dataform/v1"
	"google.golang.org/grpc/codes"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const maxPolicyAttempts = 8

// grantsIn returns a policy's grants, sorted and without repeats.
func grantsIn(policy *dataform.Policy) []schema.Grant {
	var grants []schema.Grant
	for _, binding := range policy.Bindings {
		grant := schema.Grant{Role: binding.Role}
		if c := binding.Condition; c != nil {
			grant.Condition = cmp.Or(c.Expression, c.Title, "an empty condition")
		}
		for _, member := range binding.Members {
			grant.Principal = principalOf(member)
			grants = append(grants, grant)
		}
	}
	slices.SortFunc(grants, compareGrants)
	return slices.Compact(grants)
}

func compareGrants(a, b schema.Grant) int {
	return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.Principal, b.Principal), cmp.Compare(a.Condition, b.Condition))
}

// changePolicy grants or revokes one role. Each attempt starts by reading the
// policy, which is both the answer to a conflict and the read-back after a
// lost reply.
func (b *Backend) changePolicy(ctx context.Context, step reconcile.Step) error {
	object, err := addressOf(step.Ref, objectKinds...)
	if err != nil {
		return err
	}
	if step.Role == "" || step.Principal == "" {
		return errors.New("the step lacks a role or a principal")
	}
	// Our own steps need not fight over the etag.
	entry, _ := b.policyLocks.LoadOrStore(object, new(sync.Mutex))
	lock := entry.(*sync.Mutex)
	lock.Lock()
	defer lock.Unlock()

	waiting := b.newWait(step, "is having its policy written again")
	for attempt := 1; ; attempt++ {
		err := b.rewritePolicy(ctx, object, step)
		if attempt == maxPolicyAttempts || !mayHaveLanded(err) && !refusedWith(err, codes.Aborted) {
			return err
		}
		if waitErr := waiting.pause(ctx); waitErr != nil {
			return fmt.Errorf("%w: %w", waitErr, err)
		}
	}
}

func (b *Backend) rewritePolicy(ctx context.Context, object address, step reconcile.Step) error {
	policy, err := b.policy(ctx, object)
	if err != nil {
		return fmt.Errorf("reading the policy: %w", err)
	}
	grant := schema.Grant{Role: step.Role, Principal: step.Principal}
	held := slices.Contains(grantsIn(policy), grant)
	switch {
	case held == (step.Action == schema.ActionGrant):
		return nil
	case held:
		removeGrant(policy, grant)
	default:
		addGrant(policy, grant)
	}
	stored, err := b.setPolicy(ctx, object, policy)
	if err != nil {
		return err
	}
	return checkStored(grantsIn(policy), grantsIn(stored))
}

// addGrant and removeGrant leave all else as the service spelt it, and never
// touch a conditional binding.
func addGrant(policy *dataform.Policy, grant schema.Grant) {
	i := slices.IndexFunc(policy.Bindings, func(b *dataform.Binding) bool { return b.Role == grant.Role && b.Condition == nil })
	if i < 0 {
		i = len(policy.Bindings)
		policy.Bindings = append(policy.Bindings, &dataform.Binding{Role: grant.Role})
	}
	policy.Bindings[i].Members = append(policy.Bindings[i].Members, memberOf(grant.Principal))
}

func removeGrant(policy *dataform.Policy, grant schema.Grant) {
	for _, b := range policy.Bindings {
		if b.Role == grant.Role && b.Condition == nil {
			b.Members = slices.DeleteFunc(b.Members, func(member string) bool { return principalOf(member) == grant.Principal })
		}
	}
	policy.Bindings = slices.DeleteFunc(policy.Bindings, func(b *dataform.Binding) bool { return len(b.Members) == 0 })
}

// checkStored catches what would otherwise be planned again for ever: Google
// accepts an alias, and stores the account's primary address.
func checkStored(sent, stored []schema.Grant) error {
	const advice = "if that is an alias, write the account's primary address in the tree"
	dropped, added := grantsNotIn(sent, stored), grantsNotIn(stored, sent)
	switch {
	case dropped != "" && added != "":
		return fmt.Errorf("the service stored %s in place of %s; %s", added, dropped, advice)
	case dropped != "":
		return fmt.Errorf("the service accepted the policy, but stored it without %s; %s", dropped, advice)
	case added != "":
		return fmt.Errorf("the service accepted the policy, but stored it with %s as well", added)
	}
	return nil
}

func grantsNotIn(grants, others []schema.Grant) string {
	var extra []string
	for _, grant := range grants {
		if _, ok := slices.BinarySearchFunc(others, grant, compareGrants); !ok {
			extra = append(extra, fmt.Sprintf("%s for %s", grant.Role, grant.Principal))
		}
	}
	return strings.Join(extra, ", ")
}
