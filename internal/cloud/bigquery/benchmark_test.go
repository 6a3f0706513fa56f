package bigquery

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/schema"
)

// withUnlistedAssets puts five assets in each folder and team folder of a seed.
func withUnlistedAssets(seed *schema.Tree) *schema.Tree {
	for _, n := range seed.Root.All() {
		for i := 0; i < 5 && (n.Kind == schema.Folder || n.Kind == schema.TeamFolder); i++ {
			n.Children = append(n.Children, &schema.Node{Kind: schema.Asset, Name: fmt.Sprint("query ", i)})
		}
	}
	return seed
}

func TestALargeProjectsAssetsAreReadOnlyForDrift(t *testing.T) {
	effort.SkipUnlessLong(t, "it makes 90,000 calls")
	r := newRig(t, withUnlistedAssets(manyFolders(t, "ann@example.com")), sandbox.Options{})
	desired := manyFolders(t, "ann@example.com")
	if plan := r.plan(desired); !plan.IsEmpty() || len(r.called("repositories/")) > 0 {
		t.Errorf("a plan of %d steps made %d calls for assets", len(plan.Steps), len(r.called("repositories/")))
	}
	r.timing.newsEvery = 100 * time.Millisecond
	if drift := r.drift(desired); len(drift) > 0 || len(r.called("repositories/")) != 50_000 {
		t.Errorf("found the drift %q with %d calls for assets", drift, len(r.called("repositories/")))
	}
	if !slices.ContainsFunc(r.news, func(news string) bool { return strings.HasSuffix(news, " of 50000") }) {
		t.Errorf("progress was %q", r.news)
	}
}

// BenchmarkDrift50000Assets sets the time of a whole drift check against the time
// that Google's quota makes its calls take. Time and memory include the sandbox's.
func BenchmarkDrift50000Assets(b *testing.B) {
	r := newRig(b, withUnlistedAssets(manyFolders(b, "ann@example.com")), sandbox.Options{})
	desired := manyFolders(b, "ann@example.com")
	for b.Loop() {
		if drift := r.drift(desired); len(drift) > 0 {
			b.Fatalf("found the drift %q", drift)
		}
	}
	r.reportCalls(b)
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys>>20), "MiB-from-OS")
}

func (r *rig) reportCalls(b *testing.B) {
	calls := float64(r.network.Counts().Reads) / float64(b.N)
	b.ReportMetric(calls, "calls/op")
	b.ReportMetric(calls/callsPerMinute*60, "s-at-quota/op")
}

// BenchmarkPlan10000Folders sets the time of a whole plan, which includes the
// sandbox's own work, against the time that Google's quota makes its calls take.
func BenchmarkPlan10000Folders(b *testing.B) {
	r := newRig(b, manyFolders(b, "ann@example.com"), sandbox.Options{})
	desired := manyFolders(b, "bob@example.com")
	for b.Loop() {
		if steps := len(r.plan(desired).Steps); steps != 200 {
			b.Fatalf("the plan has %d steps", steps)
		}
	}
	r.reportCalls(b)
}

// manyFolders has 100 team folders of 99 folders each, one of which the
// reader may view.
func manyFolders(t testing.TB, reader string) *schema.Tree {
	var text strings.Builder
	text.WriteString("limits: {max_removals: 100}\nteam_folders:\n")
	for team := range 100 {
		fmt.Fprintf(&text, "  team %d:\n    folders:\n", team)
		for area := range 9 {
			fmt.Fprintf(&text, "      area %d:\n        folders:\n", area)
			for topic := range 10 {
				fmt.Fprintf(&text, "          topic %d:\n", topic)
			}
		}
		fmt.Fprintf(&text, "            grants: {%s: %s}\n", viewer, reader)
	}
	return treeOf(t, text.String())
}
