// Package backend gives programs the real services: CockroachDB Cloud and BigQuery.
//
// Credentials come from the environment variables that the orgtree command
// reads. Neither they nor the endpoint ever come from a tree.
package backend

import (
	"context"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// Rules returns the rules of every service, for [schema.Load].
func Rules() []*schema.Rules { return cloud.Rules() }

// Options say how to connect. The zero value reaches the real service.
type Options struct {
	// Endpoint is the service's base URL, if it is not the usual one.
	Endpoint string
	// Sandbox, if not empty, is a tree file. It seeds an imitation of the
	// service on loopback, which is used instead. No credential is read then.
	Sandbox string
	// ReadOnly makes every write fail before it is sent.
	ReadOnly bool
	// Progress, if not nil, is told of long reads and waits, concurrently.
	Progress func(message string)
}

// A Connection reads and changes one organization or project.
type Connection struct {
	reconcile.Backend
	connector *cloud.Connector
}

// Connect returns a connection to the service that tree is about. It makes no call.
func Connect(ctx context.Context, tree *schema.Tree, opts Options) (*Connection, error) {
	connector := &cloud.Connector{Endpoint: opts.Endpoint, SandboxFile: opts.Sandbox, Progress: opts.Progress, UserAgent: "orgtree"}
	backend, err := connector.Connect(ctx, tree, opts.ReadOnly)
	if err != nil {
		connector.Close()
		return nil, err
	}
	return &Connection{backend, connector}, nil
}

// Close stops the sandbox, if there is one.
func (c *Connection) Close() { c.connector.Close() }
