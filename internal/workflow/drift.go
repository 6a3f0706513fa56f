package workflow

import (
	"context"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// Drift reads the live state, compares tree with it, and asks who caused each
// difference. It returns the live state too.
func Drift(ctx context.Context, reader reconcile.Reader, tree *schema.Tree) (*drift.Report, *schema.Live, error) {
	live, err := Read(ctx, reader, tree, capability.ReadOptions{AllGrants: true})
	if err != nil {
		return nil, nil, err
	}
	found, err := drift.Find(tree, live)
	if log, ok := reader.(capability.AuditLog); ok && err == nil && len(found.Differences) > 0 {
		attribute(ctx, found, log)
	}
	return found, live, err
}

// attribute is a courtesy: drift is drift, even if the log cannot be read.
func attribute(ctx context.Context, found *drift.Report, log capability.AuditLog) {
	changes := make([]diff.Change, len(found.Differences))
	for i, difference := range found.Differences {
		// An overdue grant was made by an apply, and is nobody's doing.
		if difference.Code == "" && !difference.IsExpiry() || difference.Code == schema.CodeUnlisted {
			changes[i] = difference.Change
		}
	}
	authors, err := log.Authors(ctx, changes)
	if err != nil {
		found.Plan.Report(schema.CodeIncompleteRead.Warning(schema.Position{}, "the audit log could not be read, so no change has an author: %v", err))
		return
	}
	for i, author := range authors {
		found.Differences[i].By, found.Differences[i].At = string(author.Principal), author.At
	}
}
