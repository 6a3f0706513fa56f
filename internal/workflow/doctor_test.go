package workflow_test

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/doctor"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

func TestTheDoctorNamesARoleStateAndShapeFromALaterRelease(t *testing.T) {
	seed, err := schema.Load("../../fixtures/acme/live.yaml", cockroach.Rules())
	if err != nil {
		t.Fatal(err)
	}
	service, err := sandbox.New(seed, sandbox.Options{})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		reply := httptest.NewRecorder()
		service.ServeHTTP(reply, r)
		body := strings.NewReplacer("CLUSTER_DEVELOPER", "CLUSTER_ORACLE", `"dedicated"`, `"edge"`).Replace(reply.Body.String())
		w.WriteHeader(reply.Code)
		_, _ = w.Write([]byte(strings.Replace(body, `"CREATED"`, `"PAUSED"`, 1)))
	}))
	defer server.Close()
	reader, err := cockroach.New(cockroach.Config{Endpoint: server.URL, APIKey: "key", Rate: new(0.0), ReadOnly: true})
	if err != nil {
		t.Fatal(err)
	}

	var doubts []string
	workflow.Examine(t.Context(), reader, &schema.Tree{Rules: seed.Rules, Limits: seed.Limits, Actor: seed.Actor}, func(checks ...doctor.Check) {
		for _, check := range checks {
			if check.Grade != doctor.OK {
				doubts = append(doubts, string(check.Grade)+": "+check.Found)
			}
		}
	})
	want := []string{"warning: this release does not know the role CLUSTER_ORACLE", `is in state "PAUSED"`, "pay-us has a plan, edition or shape"}
	if !slices.EqualFunc(doubts, want, strings.Contains) {
		t.Errorf("got\n%s", strings.Join(doubts, "\n"))
	}
}
