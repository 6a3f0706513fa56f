package capability

import (
	"context"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// An Author is who did something, and when. The zero Author is unknown.
type Author struct {
	Principal schema.Principal
	At        time.Time
}

// An AuditLog is a backend that knows its history.
type AuditLog interface {
	// Authors returns, for each change, the author of the live change that it
	// would undo, where the log shows that beyond doubt. The action "unlisted"
	// stands for an unlisted object, and gets its creator. The zero Change gets no author.
	Authors(ctx context.Context, changes []diff.Change) ([]Author, error)
}
