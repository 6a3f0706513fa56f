package adopt_test

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/schema"
)

func TestPeopleAreFoundHoweverTheFileWasSaved(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("Ann\tann@example.com\r\nBob\tbob.o'neil+db@eu.example.com")
	if err != nil {
		t.Fatal(err)
	}
	want := []schema.Principal{"ann@example.com", "bob.o'neil+db@eu.example.com"}
	for name, file := range map[string]string{
		"a list":          "ann@example.com\nbob.o'neil+db@eu.example.com\nann@example.com",
		"Excel in Europe": "\uFEFFsep=;\r\nName;E-Mail\r\n\"Ann; A\";ANN@Example.com\r\n;;\r\nBob;\u00a0bob.o’neil+db@eu.example.com \r\n",
		"UTF-16":          wide,
		"Windows-1252":    "Ren\xe9e,ann@example.com\nBob,bob.o\x92neil+db@eu.example.com",
		"mixed encodings": "é é \xe9,ann@example.com|bob.o'neil+db@eu.example.com",
		"a mail header":   "To: Ann <mailto:ann@example.com>, 'bob.o'neil+db@eu.example.com'.",
		"JSON":            `[{"email":"ann@example.com","boss":"SMTP:bob.o'neil+db@eu.example.com"}]`,
		"pasted":          "連絡先ａｎｎ＠example.com、bob.o'neil+db@eu.exam\u200bple.com @everyone root@localhost",
	} {
		if got, err := adopt.People([]byte(file)); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestAFileWithoutPeopleIsAnError(t *testing.T) {
	for file, want := range map[string]string{"": "no email", "name\nAnn\n": "no email", "PK\x03\x04ann@example.com": "save it as CSV"} {
		if _, err := adopt.People([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}
