package capability

import (
	"context"

	"github.com/orgtree/orgtree/internal/cloud/billing"
)

// Billing is a backend that has invoices.
type Billing interface {
	// Statement returns the invoices for a month and the one before it. An empty
	// month means the latest that is finalized. If organization is not empty, the
	// credential must belong to the one with that label or id.
	Statement(ctx context.Context, organization string, month billing.Month) (billing.Statement, error)
}
