// Package fingerprint hashes lists of fields for the formats that outlive a
// run. Its results are stored, so they must never change.
package fingerprint

import (
	"crypto/sha256"
	"strconv"
)

// Of puts each field after its length, so that ("ab", "c") and ("a", "bc") differ.
func Of(fields ...string) [sha256.Size]byte {
	text := make([]byte, 0, 256)
	for _, field := range fields {
		text = strconv.AppendInt(text, int64(len(field)), 10)
		text = append(append(text, ':'), field...)
	}
	return sha256.Sum256(text)
}
