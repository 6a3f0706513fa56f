//go:build unix

package cli

import (
	"runtime/debug"
	"syscall"
)

// abortOnFatalError is for the crashes that no code of ours can catch, such as
// a stack overflow or a panic in a library's own goroutine. It makes them end
// with SIGABRT instead of status 2, so that no script takes them for drift.
func abortOnFatalError() {
	// A core dump would hold the key. If it cannot be ruled out, do without the signal.
	if syscall.Setrlimit(syscall.RLIMIT_CORE, &syscall.Rlimit{}) == nil {
		debug.SetTraceback("crash")
	}
}
