package yamlfile

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

// wideCharsets are tried in order: the mark of UTF-32 starts with that of UTF-16.
var wideCharsets = []encoding.Encoding{
	utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
	utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
}

// An Encoding is the way that a file was saved.
type Encoding struct {
	charset encoding.Encoding
	marks   string
}

// Encode is the reverse of [Decode]. It fails if the encoding lacks a character.
func (e Encoding) Encode(text string) ([]byte, error) {
	return e.charset.NewEncoder().Bytes([]byte(e.marks + text))
}

// Decode returns the text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252,
// without its byte-order mark.
func Decode(data []byte) (string, Encoding, *Problem) {
	charset := detect(data)
	decoded, err := charset.NewDecoder().Bytes(data)
	text := strings.TrimLeft(string(decoded), byteOrderMark)
	enc := Encoding{charset, string(decoded[:len(decoded)-len(text)])}

	// Decoders replace what they cannot read, which would silently change a name.
	if damage := strings.IndexRune(text, utf8.RuneError); damage >= 0 || err != nil {
		if again, err := enc.Encode(text); err != nil || !bytes.Equal(again, data) {
			return "", enc, problemAtOffset(text, max(damage, 0),
				"the file is damaged here, or mixes encodings; retype this character and save the file as UTF-8")
		}
	}
	return text, enc, nil
}

func detect(data []byte) encoding.Encoding {
	for _, charset := range wideCharsets {
		// Without a mark, the first character tells: YAML starts with ASCII.
		head, _ := charset.NewDecoder().Bytes(data[:min(len(data), 4)])
		if first, _ := utf8.DecodeRune(head); string(first) == byteOrderMark || 0 < first && first < utf8.RuneSelf {
			return charset
		}
	}
	if utf8.Valid(data) || isMostlyUTF8(data) {
		return unicode.UTF8
	}
	return charmap.Windows1252
}

// isMostlyUTF8 tells damaged UTF-8 from Windows-1252, whose letters seldom
// happen to form a valid sequence.
func isMostlyUTF8(data []byte) bool {
	var valid, invalid int
	for _, r := range string(data) {
		if r == utf8.RuneError {
			invalid++
		} else if r >= utf8.RuneSelf {
			valid++
		}
	}
	return valid*4 >= invalid
}
