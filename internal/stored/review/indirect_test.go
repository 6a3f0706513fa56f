package review_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/testing/treetest"
)

// A move is reviewed, and then someone becomes Folder Admin of its destination.
func TestIndirectGainsCountFromVersion2(t *testing.T) {
	const admin = "grants: {FOLDER_ADMIN: ann@example.com}, "
	move := func(grants string) (live, desired string) {
		return "folders: {One: {clusters: {pay-db: }}, Two: {" + grants + "}}", "folders: {One: {}, Two: {" + grants + "clusters: {pay-db: }}}"
	}
	live, desired := move("")
	text := review.NewRecord(plan(t, serve(t, tree(t, live)), tree(t, desired))).Encode()
	live, desired = move(admin)
	fresh := plan(t, serve(t, tree(t, live)), tree(t, desired))

	if got, want := unreviewed(treetest.Must(review.Decode(text))(t), fresh), []string{"gain Two/pay-db"}; !slices.Equal(got, want) {
		t.Errorf("version 2 leaves %q unreviewed, want %q", got, want)
	}
	asVersion1 := treetest.Must(review.Decode(strings.Replace(text, "v2:", "v1:", 1)))(t)
	if got := unreviewed(review.Join(asVersion1), fresh); got != nil {
		t.Errorf("version 1 is refused for %q, which it could not have recorded", got)
	}
}
