package cloud

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A Connector connects trees to their services. Endpoints and credentials come
// from it and from the environment, never from a tree: a pull request must not
// be able to send a key elsewhere.
type Connector struct {
	// Endpoint and Rate are as typed. Empty leaves them to the environment.
	Endpoint, Rate string
	// SandboxFile, if not empty, seeds an in-process sandbox that stands in
	// for the service. No credential is read then.
	SandboxFile string
	// UserFolder adds the actor's own folder to a reading of everything.
	UserFolder bool
	// Progress, if not nil, is told of long reads and waits, concurrently.
	Progress  func(message string)
	UserAgent string

	sandbox *Sandbox
}

// Reader returns a client that cannot write.
func (c *Connector) Reader(ctx context.Context, tree *schema.Tree) (reconcile.Reader, error) {
	return c.Connect(ctx, tree, true)
}

// Backend returns a client that can write.
func (c *Connector) Backend(ctx context.Context, tree *schema.Tree) (reconcile.Backend, error) {
	return c.Connect(ctx, tree, false)
}

// Close stops the sandbox, if one was started.
func (c *Connector) Close() {
	if c.sandbox != nil {
		c.sandbox.Close()
	}
}

// Connect returns a client that, if readOnly, refuses every write before it is sent.
func (c *Connector) Connect(ctx context.Context, tree *schema.Tree, readOnly bool) (reconcile.Backend, error) {
	s, err := serviceOf(tree)
	if err != nil {
		return nil, err
	}
	conn := connection{Connector: c, readOnly: readOnly}
	rate := cmp.Or(c.Rate, os.Getenv("ORGTREE_RATE"))
	if c.SandboxFile == "" {
		conn.endpoint = cmp.Or(c.Endpoint, os.Getenv("ORGTREE_ENDPOINT"), os.Getenv(s.endpointVariable))
		conn.key = os.Getenv(s.keyVariable)
	} else {
		if err := c.startSandbox(tree); err != nil {
			return nil, err
		}
		conn.endpoint, conn.key, rate = c.sandbox.URL, "any-key-will-do", cmp.Or(rate, "0")
	}
	if rate != "" {
		perSecond, err := strconv.ParseFloat(rate, 64)
		if err != nil || perSecond < 0 || math.IsNaN(perSecond) || math.IsInf(perSecond, 0) {
			return nil, fmt.Errorf("--rate or ORGTREE_RATE is %q; give requests a second, such as 5, or 0 for no pacing", rate)
		}
		conn.rate = &perSecond
	}
	return s.connect(ctx, tree, conn)
}

func (c *Connector) startSandbox(tree *schema.Tree) error {
	if c.sandbox != nil {
		return nil
	}
	seed, err := schema.Load(c.SandboxFile, Rules()...)
	if err != nil {
		return err
	}
	if seed.Rules.Backend != tree.Rules.Backend {
		return fmt.Errorf("%s is a %s tree, and cannot stand in for %s; give --sandbox a tree of the same backend",
			c.SandboxFile, seed.Rules.Backend, tree.Rules.Backend)
	}
	seed.Organization, seed.Actor = cmp.Or(seed.Organization, tree.Organization), cmp.Or(seed.Actor, tree.Actor)
	c.sandbox, err = StartSandbox(seed, SandboxOptions{})
	return err
}
