//go:build !unix

package cli

// abortOnFatalError does nothing here: on Windows the runtime ends a fatal
// error with status 2 however it is set up.
func abortOnFatalError() {}
