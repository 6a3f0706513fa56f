package cloud_test

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

const (
	issuerURL    = "https://token.actions.example.com"
	audience     = "cockroach cloud&more"
	subject      = "repo:acme/org:environment:orgtree"
	runnerSecret = "the-runners-own-secret"
)

// A world is an organization that trusts one runner's tokens, and has no API key.
type world struct {
	t       *testing.T
	key     *rsa.PrivateKey
	sandbox *sandbox.Server
	desired *schema.Tree
	issuer  *sandbox.Issuer

	mu     sync.Mutex
	ahead  time.Duration
	writes int
	issued []string
}

func newWorld(t *testing.T) *world {
	w := &world{t: t, key: treetest.Must(rsa.GenerateKey(rand.Reader, 1024))(t)}
	w.desired = treetest.Must(schema.Load("../../fixtures/acme/orgtree.yaml", cloud.Rules()...))(t)
	seed := treetest.Must(schema.Load("../../fixtures/acme/live.yaml", cloud.Rules()...))(t)
	w.issuer = &sandbox.Issuer{
		URL: issuerURL, Audience: audience, Key: &w.key.PublicKey, Now: w.now,
		Identities: map[string][]schema.Principal{subject: {seed.Actor}},
	}
	w.sandbox = treetest.Must(sandbox.New(seed, sandbox.Options{Key: rand.Text(), Issuer: w.issuer, AfterWrite: w.passTime}))(t)
	service, runner := httptest.NewServer(w.sandbox), httptest.NewServer(http.HandlerFunc(w.serveRunner))
	t.Cleanup(service.Close)
	t.Cleanup(runner.Close)
	w.setenv(map[string]string{
		"ORGTREE_ENDPOINT":               service.URL,
		"ORGTREE_RATE":                   "0",
		"COCKROACH_API_KEY":              "",
		"COCKROACH_API_JWT":              "",
		"COCKROACH_USERNAME":             "",
		"COCKROACH_OIDC_AUDIENCE":        audience,
		"COCKROACH_VANITY_NAME":          seed.Organization,
		"ACTIONS_ID_TOKEN_REQUEST_URL":   runner.URL + "/token?api-version=2.0",
		"ACTIONS_ID_TOKEN_REQUEST_TOKEN": runnerSecret,
	})
	return w
}

func (w *world) setenv(variables map[string]string) {
	for name, value := range variables {
		w.t.Setenv(name, value)
	}
}

func (w *world) now() time.Time {
	w.mu.Lock()
	defer w.mu.Unlock()
	return time.Now().Add(w.ahead)
}

// passTime makes the third write take half an hour, as a new cluster might.
func (w *world) passTime(*schema.Node) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.writes++; w.writes == 3 {
		w.ahead += 30 * time.Minute
	}
}

// sign returns a token that lasts five minutes.
func (w *world) sign(audience, subject string, at time.Time) string {
	encode := base64.RawURLEncoding.EncodeToString
	claims := fmt.Appendf(nil, `{"iss":%q,"aud":%q,"sub":%q,"iat":%d,"exp":%d}`, issuerURL, audience, subject, at.Unix(), at.Unix()+300)
	text := encode([]byte(`{"alg":"RS256"}`)) + "." + encode(claims)
	digest := sha256.Sum256([]byte(text))
	signature, err := rsa.SignPKCS1v15(nil, w.key, crypto.SHA256, digest[:])
	if err != nil {
		w.t.Error(err)
	}
	return text + "." + encode(signature)
}

func (w *world) serveRunner(reply http.ResponseWriter, r *http.Request) {
	if r.Header.Get("Authorization") != "Bearer "+runnerSecret || r.FormValue("api-version") != "2.0" {
		reply.WriteHeader(http.StatusUnauthorized)
		return
	}
	token := w.sign(r.FormValue("audience"), subject, w.now())
	w.mu.Lock()
	defer w.mu.Unlock()
	w.issued = append(w.issued, token)
	fmt.Fprintf(reply, `{"value":%q}`, token)
}

func (w *world) read() error {
	reader, err := new(cloud.Connector).Reader(w.t.Context(), w.desired)
	if err == nil {
		_, err = reader.Read(w.t.Context(), w.desired)
	}
	return err
}

func TestAnApplyOutlastsItsOIDCToken(t *testing.T) {
	w := newWorld(t)
	var trace strings.Builder
	ctx := transport.WithTrace(t.Context(), transport.NewTrace(&trace))
	backend := treetest.Must(new(cloud.Connector).Backend(ctx, w.desired))(t)
	plan := treetest.Must(workflow.Plan(ctx, backend, w.desired))(t)
	result := treetest.Must(workflow.Apply(ctx, backend, plan, nil))(t)

	if len(result.Done) != len(plan.Steps) || w.writes != len(plan.Steps) || len(w.sandbox.Refusals()) > 0 {
		t.Errorf("%d of %d steps are done, in %d writes; refused: %q", len(result.Done), len(plan.Steps), w.writes, w.sandbox.Refusals())
	}
	if len(w.issued) != 2 || !strings.Contains(trace.String(), "token is expired") {
		t.Errorf("%d tokens were issued, want one that expires and one more", len(w.issued))
	}
	for _, secret := range append(w.issued, runnerSecret) {
		if strings.Contains(trace.String(), secret[len(secret)-20:]) {
			t.Error("a token is in the trace")
		}
	}
}

func TestSigningIn(t *testing.T) {
	type env = map[string]string
	w := newWorld(t)
	const shared = "repo:acme/org:pull_request"
	w.issuer.Identities[shared] = []schema.Principal{w.desired.Actor, "ann@example.com"}
	good := w.sign(audience, subject, w.now())
	for _, tc := range []struct {
		name string
		env  env
		want string
	}{
		{"a JWT comes before the runner", env{"COCKROACH_API_JWT": good + "\n", "ACTIONS_ID_TOKEN_REQUEST_URL": ""}, ""},
		{"a key comes before a JWT", env{"COCKROACH_API_JWT": good, "COCKROACH_API_KEY": "stale"}, "rejected the API key"},
		{"nothing is set", env{"COCKROACH_OIDC_AUDIENCE": " "}, "set COCKROACH_API_KEY"},
		{"a key in place of a JWT", env{"COCKROACH_API_JWT": "CCDB1_abc_def"}, "an API key goes in COCKROACH_API_KEY"},
		{"an expired JWT", env{"COCKROACH_API_JWT": w.sign(audience, subject, w.now().Add(-time.Hour))}, "the JWT expired at"},
		{"a forged JWT", env{"COCKROACH_API_JWT": good[:len(good)-8] + "AAAAAAAA"}, "invalid signature"},
		{"no vanity name", env{"COCKROACH_VANITY_NAME": ""}, "set COCKROACH_VANITY_NAME"},
		{"a vanity name of two lines", env{"COCKROACH_VANITY_NAME": "acme\nX: y"}, "stray character"},
		{"a wrong vanity name", env{"COCKROACH_VANITY_NAME": "other"}, "Cc-Vanity-Name does not name an organization"},
		{"a wrong audience", env{"COCKROACH_OIDC_AUDIENCE": "other"}, `audience "other" and subject "` + subject},
		{"an unmapped subject", env{"COCKROACH_API_JWT": w.sign(audience, "repo:acme/fork", w.now())}, `subject "repo:acme/fork"`},
		{"several identities", env{"COCKROACH_API_JWT": w.sign(audience, shared, w.now())}, "several identities"},
		{"one of several", env{"COCKROACH_API_JWT": w.sign(audience, shared, w.now()), "COCKROACH_USERNAME": w.sandbox.PrincipalID(w.desired.Actor)}, ""},
		{"a job without the permission", env{"ACTIONS_ID_TOKEN_REQUEST_URL": ""}, "id-token: write"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			for name, value := range tc.env {
				t.Setenv(name, value)
			}
			switch err := w.read(); {
			case (err == nil) != (tc.want == ""), err != nil && !strings.Contains(err.Error(), tc.want):
				t.Errorf("got %v, want %q", err, tc.want)
			case err != nil && strings.Contains(err.Error(), "eyJ"):
				t.Errorf("a token is in the error: %v", err)
			}
		})
	}
}
