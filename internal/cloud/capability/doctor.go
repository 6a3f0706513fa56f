package capability

import (
	"context"

	"github.com/orgtree/orgtree/internal/cloud/doctor"
	"github.com/orgtree/orgtree/schema"
)

// A Doctor is a backend that can say how well it suits the service that it meets.
type Doctor interface {
	// Examine reports what the credential can do. It writes nothing, and ends at
	// a problem that makes the other checks pointless. The tree's Root may be nil.
	Examine(ctx context.Context, desired *schema.Tree) []doctor.Check
	// Probe returns the experiments that test what the backend assumes.
	Probe() doctor.Probe
}
