package adopt_test

import (
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

func TestUpdateFollowsRandomDriftInFilesOfAnyStyle(t *testing.T) {
	eachSeed(t, 80, func(t *testing.T, g *generator) {
		live := withPeople(g.organization(2 + g.IntN(14)))
		tree, err := adopt.Import(g.scope(), live, adopt.Options{PinIDs: g.oneIn(2)})
		if err != nil {
			t.Fatal(err)
		}
		f := restyle(t, g, marshal(t, tree))
		if changed := update(t, f, live); len(changed) > 0 {
			t.Fatalf("without drift:\n%s", cmp.Diff(f, f.with(changed)))
		}
		for range 3 {
			for range 1 + g.IntN(6) {
				g.drift(live.Root)
			}
			changed, err := adopt.Update(f.dir(), f.load(t), live)
			if err != nil {
				t.Fatalf("%v\n%v\nlive:\n%s", err, f, strings.Join(facts(live.Root), "\n"))
			}
			updated := f.with(changed)
			assertPlansEmpty(t, updated, live)
			assertListsAllButAssets(t, updated, live)
			assertKeepsComments(t, f, updated)
			if again := update(t, updated, live); len(again) > 0 {
				t.Fatalf("a second update:\n%s", cmp.Diff(updated, updated.with(again)))
			}
			f = updated
		}
	})
}

func assertListsAllButAssets(t *testing.T, f files, live *schema.Live) {
	t.Helper()
	isAsset := func(fact string) bool { return strings.HasPrefix(fact, "asset") }
	if diff := cmp.Diff(slices.DeleteFunc(facts(live.Root), isAsset), slices.DeleteFunc(facts(f.load(t).Root), isAsset)); diff != "" {
		t.Fatalf("%s\n%v", diff, f)
	}
}

// notePattern finds the stylist's comments. Each has a number of its own, and
// the id of the entry that it belongs to.
var notePattern = regexp.MustCompile(`# (about|note \d+ of) (\S+);`)

// assertKeepsComments looks for every comment of the top level, and of each
// pinned entry that is still listed. The one above an entry must still be there.
func assertKeepsComments(t *testing.T, before, after files) {
	t.Helper()
	listed := map[string]*schema.Node{topLevel: {}}
	for _, n := range nodes(after.load(t).Root) {
		listed[n.ID] = n
	}
	text := after.String()
	for _, name := range before.load(t).Files {
		for _, note := range notePattern.FindAllStringSubmatch(before[name], -1) {
			n, where := listed[note[2]], text
			if n == nil {
				continue
			}
			if note[1] == "about" {
				where = strings.Split(after[n.Pos.File], "\n")[max(0, n.Pos.Line-2)]
			}
			if !strings.Contains(where, note[0]) {
				t.Fatalf("lost %q:\n%s", note[0], cmp.Diff(before, after))
			}
		}
	}
}

const topLevel = "top"

// A stylist writes YAML in the many ways that people do.
type stylist struct {
	*generator
	files   files
	file    string
	owner   string // the id of the entry that is being written, if it has one
	notes   int
	anchors map[string]string // by file and content
	shared  map[string]string // included files, by content
}

func restyle(t *testing.T, g *generator, text string) files {
	const teams = "teams: {pair: [ann@example.com, bob@example.com], nested: team:pair}\n"
	text = strings.ReplaceAll(text, "ann@example.com, bob@example.com", pick(g, []string{"team:pair", "team:nested", "Bob@example.com, ann@example.com"}))
	document, problems := yamlfile.Parse(text + teams)
	if len(problems) > 0 {
		t.Fatal(problems[0])
	}
	s := &stylist{generator: g, files: files{}, owner: topLevel, anchors: map[string]string{}, shared: map[string]string{}}
	s.writeFile("t.yaml", document.Root)
	return s.files
}

// note returns a new comment.
func (s *stylist) note() string {
	s.notes++
	return fmt.Sprintf("# note %d of %s;", s.notes, s.owner)
}

// perhaps returns, one time in three, a comment between two texts.
func (s *stylist) perhaps(before, after string) string {
	if !s.oneIn(3) {
		return ""
	}
	return before + s.note() + after
}

// enter makes the entry with the given body the owner of what follows, if it is
// in a section. The result makes the former owner so again.
func (s *stylist) enter(section string, body *yaml.Node) (leave func()) {
	outer := s.owner
	if slices.Contains([]string{"team_folders", "folders", "clusters", "assets"}, section) {
		s.owner = "unpinned"
		if id, ok := yamlfile.Find(body, "id"); ok {
			s.owner = id.Value.Value
		}
	}
	return func() { s.owner = outer }
}

func (s *stylist) writeFile(name string, root *yaml.Node) {
	outer := s.file
	s.file, s.files[name] = name, ""
	text := pick(s.generator, []string{"", "---", "# Head.\n\n--- # Start."}) + s.block(root, "", "") + pick(s.generator, []string{"", "\n", "\n\n# Foot.\n...\n"})
	s.files[name] = strings.ReplaceAll(text, "\n", pick(s.generator, []string{"\n", "\n", "\r\n"}))
	s.file = outer
}

// block writes a mapping that is the value of the key parent, each line led by its newline.
func (s *stylist) block(mapping *yaml.Node, parent, indent string) (text string) {
	entries := yamlfile.Entries(mapping)
	if parent != "" && len(entries) > 1 && s.oneIn(6) {
		merged := yamlfile.Mapping(0)
		merged.Content = []*yaml.Node{entries[0].Key, entries[0].Value}
		text, entries = s.perhaps("\n"+indent, "")+"\n"+indent+"<<:"+s.value(merged, parent, "", indent), entries[1:]
	}
	for _, e := range entries {
		text += pick(s.generator, []string{"", "", "", "\n", "\n\n" + s.note() + "\n"})
		leave := s.enter(parent, e.Value)
		text += s.perhaps("\n"+indent, "")
		if id, ok := yamlfile.Find(e.Value, "id"); ok {
			text += "\n" + indent + "# about " + id.Value.Value + ";"
		}
		text += "\n" + indent + s.scalar(e.Key) + ":" + s.value(e.Value, e.Name(), parent, indent)
		if s.oneIn(3) {
			text += s.perhaps("\n"+indent, "\n")
		}
		leave()
	}
	return text
}

// value writes what follows the colon of key.
func (s *stylist) value(n *yaml.Node, key, parent, indent string) string {
	comment := s.perhaps("  ", "")
	deeper := indent + strings.Repeat(" ", 1+s.IntN(4))
	if len(n.Content) == 0 {
		return strings.TrimRight(" "+s.flow(n, key, ""), " ") + comment
	}
	if parent == "folders" && n.Kind == yaml.MappingNode && s.oneIn(4) {
		return comment + "\n" + deeper + "include: " + s.include(n) + s.perhaps(" ", "")
	}
	anchor, seen := s.anchor(n)
	switch {
	case seen:
		return anchor + comment
	case s.oneIn(4):
		return anchor + " " + s.flow(n, key, pick(s.generator, []string{"", "\n" + deeper})) + comment
	case n.Kind == yaml.MappingNode:
		return anchor + comment + s.block(n, key, deeper)
	case len(n.Content) == 1 && s.oneIn(2):
		return anchor + s.perhaps(" ", "\n"+deeper) + " " + s.scalar(n.Content[0]) + comment
	}
	text, dash := anchor+comment, "\n"+pick(s.generator, []string{indent, deeper})+"- "
	for _, item := range n.Content {
		text += s.perhaps("\n"+deeper, "") + dash + s.scalar(item) + s.perhaps(" ", "")
	}
	return text
}

func contentOf(n *yaml.Node) string {
	mapping := yamlfile.Mapping(0)
	yamlfile.Add(mapping, "content", n)
	return string(yamlfile.Format(mapping))
}

// anchor returns an alias for a value like n that the file has had, or perhaps an anchor.
func (s *stylist) anchor(n *yaml.Node) (text string, seen bool) {
	content := s.file + contentOf(n)
	if name, ok := s.anchors[content]; ok {
		return " *" + name, true
	}
	if s.oneIn(3) {
		return "", false
	}
	s.anchors[content] = fmt.Sprint("a", len(s.anchors))
	return " &" + s.anchors[content], false
}

func (s *stylist) include(body *yaml.Node) string {
	name, ok := s.shared[contentOf(body)]
	if !ok {
		name = fmt.Sprint(pick(s.generator, []string{"", "sub/", "sub/deep/"}), "part", len(s.files), ".yaml")
		s.shared[contentOf(body)] = name
		s.writeFile(name, body)
	}
	relative, _ := filepath.Rel(path.Dir(s.file), name)
	return relative
}

// flow writes the value of key between brackets. If newline is not empty, each
// item stands on a line of its own, perhaps with a comment.
func (s *stylist) flow(n *yaml.Node, key, newline string) string {
	if n.Kind == yaml.ScalarNode {
		return s.scalar(n)
	}
	endLine := func() string {
		if newline == "" {
			return ""
		}
		return s.perhaps(" ", "") + newline
	}
	text, closing := "{"+endLine(), "}"
	end := func(item string, last bool) {
		if text += item; !last || s.oneIn(4) {
			text += ","
		}
		text += endLine()
	}
	entries := yamlfile.Entries(n)
	for i, e := range entries {
		leave := s.enter(key, e.Value)
		end(s.scalar(e.Key)+": "+s.flow(e.Value, e.Name(), newline), i == len(entries)-1)
		leave()
	}
	if n.Kind == yaml.SequenceNode {
		text, closing = "["+text[1:], "]"
		for i, item := range n.Content {
			end(s.scalar(item), i == len(n.Content)-1)
		}
	}
	return text + closing
}

func (s *stylist) scalar(n *yaml.Node) string {
	if n.Style != 0 || n.Value != "" && s.oneIn(8) {
		return strconv.Quote(n.Value)
	}
	return n.Value
}
