// Package audit says who caused drift, for services that keep a log.
package audit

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

// A Log is a backend that knows its history.
type Log interface {
	// Authors returns, for each change, the author of the live change that it
	// would undo, where the log shows that beyond doubt. A change with an action
	// that plans do not use stands for an unlisted object, and gets its creator.
	Authors(ctx context.Context, changes []diff.Change) ([]Author, error)
}
