package cli

import (
	"fmt"
	"io"
	"runtime/debug"
)

const issuesURL = "https://github.com/orgtree/orgtree/issues"

// reportPanic is to be deferred. It turns a panic into a request for a report
// and the status 1. Go's own status for a panic is 2, which here means drift.
//
// It sees only panics of its own goroutine. Code that starts others hands their
// panics to the goroutine that waits for them, as package parallel does.
func reportPanic(log io.Writer, version string, status *int) {
	cause := recover()
	if cause == nil {
		return
	}
	fmt.Fprintf(log, "panic: %v\n\n%s\n", cause, debug.Stack())
	fmt.Fprintf(log, "orgtree: this is a bug in orgtree %s. Please report it, with the lines above, at\n%s\n", version, issuesURL)
	fmt.Fprintln(log, "If an apply was under way, run plan to see what is left.")
	*status = 1
}
