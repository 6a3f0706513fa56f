// Package effort says how much work a test should do. There are three levels:
// go test -short for the race detector, plain go test, which should take about
// a minute in all, and the long runs that ORGTREE_LONG_TESTS=1 asks for.
package effort

import (
	"os"
	"testing"
)

// IsLong reports whether the long runs are wanted.
func IsLong() bool { return os.Getenv("ORGTREE_LONG_TESTS") == "1" }

// Pick returns long in a long run, and otherwise usual.
func Pick[T any](usual, long T) T {
	if IsLong() {
		return long
	}
	return usual
}

// SkipUnlessLong skips a test that is too slow for every run, and says why it is.
func SkipUnlessLong(t testing.TB, why string) {
	t.Helper()
	if !IsLong() {
		t.Skip(why + "; set ORGTREE_LONG_TESTS=1 to run it")
	}
}
