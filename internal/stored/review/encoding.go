package review

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	// The versions have one layout. Version 2 also records gains of indirect
	// access, and holds full digests.
	version1, version2 = "v1:", "v2:"
	// maxPayload is far above what fits in a comment, short of a zip bomb.
	maxPayload = 16 << 20
)

// payload is a record as it is stored: written as JSON, compressed with
// zlib and put in base64. Hashes do not compress, so each is stored only once.
type payload struct {
	Digests []string `json:"digests"`
	// Objects and Values are sorted hashes, end to end.
	Objects []byte `json:"objects"`
	Values  []byte `json:"values"`
	// Facts has a list for each object. A fact's number is its verb times the
	// count of values, plus the index of its value. The numbers are sorted, and
	// each is stored as its distance from the one before.
	Facts [][]int `json:"facts"`
}

// Encode returns r as one word that can stand in an HTML comment.
func (r Record) Encode() string {
	var objects, values []hash
	for f := range r.facts {
		objects, values = append(objects, f.object), append(values, f.value)
	}
	objects, values = sortHashes(objects), sortHashes(values)

	p := payload{r.digests, joinHashes(objects), joinHashes(values), make([][]int, len(objects))}
	for f := range r.facts {
		object, _ := slices.BinarySearchFunc(objects, f.object, compareHashes)
		value, _ := slices.BinarySearchFunc(values, f.value, compareHashes)
		p.Facts[object] = append(p.Facts[object], int(f.verb)*len(values)+value)
	}
	for _, numbers := range p.Facts {
		slices.Sort(numbers)
		for i := len(numbers) - 1; i > 0; i-- {
			numbers[i] -= numbers[i-1]
		}
	}

	var packed bytes.Buffer
	packer := zlib.NewWriter(&packed)
	// Strings and numbers always encode, and a buffer takes every write.
	_ = json.NewEncoder(packer).Encode(p)
	_ = packer.Close()
	return version2 + base64.StdEncoding.EncodeToString(packed.Bytes())
}

// Decode is the reverse of [Record.Encode], in this release or an earlier one.
func Decode(text string) (Record, error) {
	if !strings.HasPrefix(text, version1) && !strings.HasPrefix(text, version2) {
		return Record{}, errors.New("the record is damaged, or from a newer release of orgtree")
	}
	r, err := unpack(text[len(version1):])
	if err != nil {
		return Record{}, fmt.Errorf("the record is damaged: %w", err)
	}
	if strings.HasPrefix(text, version1) {
		r.inVersion1 = map[hash]bool{}
		for f := range r.facts {
			r.inVersion1[f.object] = true
		}
	}
	return r, nil
}

func unpack(packed string) (Record, error) {
	unpacker, err := zlib.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(packed)))
	if err != nil {
		return Record{}, err
	}
	text, err := io.ReadAll(io.LimitReader(unpacker, maxPayload))
	if err != nil {
		return Record{}, err
	}
	var p payload
	if err := json.Unmarshal(text, &p); err != nil {
		return Record{}, err
	}
	objects, values := splitHashes(p.Objects), splitHashes(p.Values)
	if len(p.Facts) != len(objects) {
		return Record{}, errors.New("its lists differ in length")
	}
	r := Record{digests: p.Digests, facts: map[fact]bool{}}
	for i, distances := range p.Facts {
		number := 0
		for _, distance := range distances {
			if number += distance; number < 0 || number >= int(verbCount)*len(values) {
				return Record{}, errors.New("a fact is out of range")
			}
			r.facts[fact{objects[i], verb(number / len(values)), values[number%len(values)]}] = true
		}
	}
	return r, nil
}

func compareHashes(a, b hash) int { return bytes.Compare(a[:], b[:]) }

func sortHashes(hashes []hash) []hash {
	slices.SortFunc(hashes, compareHashes)
	return slices.Compact(hashes)
}

func joinHashes(hashes []hash) []byte {
	var joined []byte
	for _, h := range hashes {
		joined = append(joined, h[:]...)
	}
	return joined
}

func splitHashes(joined []byte) []hash {
	var hashes []hash
	for ; len(joined) >= len(hash{}); joined = joined[len(hash{}):] {
		hashes = append(hashes, hash(joined))
	}
	return hashes
}
