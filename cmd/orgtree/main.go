// Orgtree keeps a cloud organization's folders, clusters and grants equal to a
// YAML tree in git. Run "orgtree help" for its commands.
package main

import (
	"os"

	"github.com/orgtree/orgtree/internal/cli"
)

// version is set when a release is built.
var version string

func main() { os.Exit(cli.Main(version)) }
