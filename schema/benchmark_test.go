package schema_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/schema"
)

// largeTree returns a file with the folders in groups of 100, and the clusters
// and grants spread over them.
func largeTree(folders, clusters, grants int) string {
	var file strings.Builder
	file.WriteString(cockroachHead + "limits: {max_folders: unlimited}\nfolders:\n")
	for i := range folders {
		indent := "      "
		if i%100 == 0 {
			indent = "  "
		}
		fmt.Fprintf(&file, "%sFolder %d:\n", indent, i)
		section := func(key, format string, total int) {
			if i < total {
				fmt.Fprintf(&file, "%s  %s:\n", indent, key)
			}
			for n := i; n < total; n += folders {
				fmt.Fprintf(&file, "%s    "+format+"\n", indent, n)
			}
		}
		section("clusters", "cluster-%d: {plan: STANDARD, cloud: GCP, regions: [us-east1], vcpus: 2}", clusters)
		section("grants:\n"+indent+"    CLUSTER_ADMIN", "- person%d@example.com", grants)
		if i%100 == 0 {
			file.WriteString("    folders:\n")
		}
	}
	return file.String()
}

func BenchmarkLoad(b *testing.B) {
	for _, size := range []struct{ folders, clusters, grants int }{{65, 200, 300}, {100_000, 0, 0}, {100_000, 0, 100_000}} {
		b.Run(fmt.Sprintf("folders=%d,clusters=%d,grants=%d", size.folders, size.clusters, size.grants), func(b *testing.B) {
			dir := oneFile(largeTree(size.folders, size.clusters, size.grants))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := schema.LoadFS(dir, "t.yaml", services...); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestAHundredThousandFoldersLoad(t *testing.T) {
	effort.SkipUnlessLong(t, "loads a huge tree")
	const folders = 100_000
	nodes := 0
	for range mustLoad(t, largeTree(folders, 0, 0)).Root.All() {
		nodes++
	}
	if nodes != 1+folders {
		t.Errorf("got %d nodes", nodes)
	}
}
