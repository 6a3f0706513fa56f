// Package reserved derives the names that objects carry in the middle of an
// apply. They stand in for a state file: a later run, of this release or any
// later one, reads from them where each object belongs. They must never change.
package reserved

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
)

const (
	parkedPrefix  = "orgtree-tmp-"
	holdingPrefix = "orgtree-hold-"
)

// Parked names an object that is on its way to path.
func Parked(kind, path string) string { return hashed("to", kind, path) }

// Retired names a folder that was at path and is about to be deleted.
func Retired(path string) string { return hashed("from", path) }

// Holding names a folder whose contents belong in the folder with the given id.
func Holding(homeID string) string { return holdingPrefix + homeID }

// Home is the reverse of [Holding].
func Home(name string) (id string, ok bool) { return strings.CutPrefix(name, holdingPrefix) }

// Is reports whether name has the form of a reserved name.
func Is(name string) bool {
	return strings.HasPrefix(name, parkedPrefix) || strings.HasPrefix(name, holdingPrefix)
}

func hashed(parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return parkedPrefix + hex.EncodeToString(sum[:8])
}
