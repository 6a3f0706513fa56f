package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/cloud/transport"
)

// A tracer is the flag --trace, and the file that it names.
type tracer struct {
	path  string
	file  *os.File
	trace *transport.Trace
}

// start has the calls of cmd added to the file, if one was named.
func (t *tracer) start(cmd *cobra.Command, _ []string) (err error) {
	path := cmp.Or(t.path, os.Getenv("ORGTREE_TRACE"))
	if path == "" {
		return nil
	}
	if holdsSomethingElse(path) {
		return fmt.Errorf("--trace: %s exists and is not a trace; name a new file", path)
	}
	if t.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600); err != nil {
		return fmt.Errorf("--trace: %w", err)
	}
	t.trace = transport.NewTrace(t.file)
	cmd.SetContext(transport.WithTrace(cmd.Context(), t.trace))
	return nil
}

// holdsSomethingElse keeps a slip such as `--trace orgtree.yaml` from damaging a file.
func holdsSomethingElse(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, int64(len(transport.TraceStart)))) // what cannot be read is no trace
	return string(start) != transport.TraceStart
}

func (t *tracer) stop(warn func(...string)) {
	if t.file == nil {
		return
	}
	if err := errors.Join(t.trace.Err(), t.file.Close()); err != nil {
		warn("the trace is incomplete: " + err.Error())
	}
}
