package oidc

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func jwt(claims string) string {
	return "eyJhbGciOiJSUzI1NiJ9." + base64.RawURLEncoding.EncodeToString([]byte(claims)) + ".c2lnbmF0dXJl"
}

// An issuer gives out tokens for five minutes, by a clock that is decades off.
type issuer struct {
	asked int
	down  bool
}

func (i *issuer) issue() (string, error) {
	if i.asked++; i.down {
		return "", errors.New("503")
	}
	return jwt(fmt.Sprintf(`{"sub":"token %d","iat":1000,"exp":1300}`, i.asked)), nil
}

func wantSubject(t *testing.T, s *Source, want string) string {
	t.Helper()
	token, err := s.Token()
	if got := s.Claims().Subject; err != nil || got != want {
		t.Fatalf("got %q, %v; want %q", got, err, want)
	}
	return token
}

func TestATokenIsRenewedHalfwayThroughItsLife(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &Source{issue: new(issuer).issue}
		wantSubject(t, s, "token 1")
		time.Sleep(149 * time.Second)
		wantSubject(t, s, "token 1")
		time.Sleep(2 * time.Second)
		wantSubject(t, s, "token 2")
	})
}

func TestAFailedRenewalMattersOnlyOnceTheTokenHasExpired(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		runner := new(issuer)
		s := &Source{issue: runner.issue}
		wantSubject(t, s, "token 1")
		runner.down = true
		time.Sleep(4 * time.Minute)
		wantSubject(t, s, "token 1")
		wantSubject(t, s, "token 1")
		if runner.asked != 2 {
			t.Errorf("the runner was asked %d times, want 2", runner.asked)
		}
		time.Sleep(time.Minute)
		if _, err := s.Token(); err == nil {
			t.Error("an expired token was handed out")
		}
		runner.down = false
		wantSubject(t, s, "token 4")
	})
}

func TestCallsRejectedTogetherRenewOnce(t *testing.T) {
	s := &Source{issue: new(issuer).issue}
	first := wantSubject(t, s, "token 1")
	for range 3 {
		if !s.Discard(first) {
			t.Fatal("no other token is on offer")
		}
		wantSubject(t, s, "token 2")
	}
}

func TestAFixedTokenIsNotSentOnceItHasExpired(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, err := Fixed(jwt(fmt.Sprintf(`{"sub":"ci","aud":["a","b"],"exp":%d}`, time.Now().Unix()+60)) + "\n")
		if err != nil {
			t.Fatal(err)
		}
		if s.Discard(wantSubject(t, s, "ci")) {
			t.Error("another token is on offer")
		}
		time.Sleep(61 * time.Second)
		if _, err := s.Token(); err == nil || !strings.Contains(err.Error(), "expired at 2000-01-01T00:01:00Z") {
			t.Errorf("got %v", err)
		}
	})
}

func TestWhatIsNotAJWTIsRefusedAndNotQuoted(t *testing.T) {
	for _, text := range []string{"CCDB1_abc_secret", "Bearer " + jwt("{}"), jwt("secret"), jwt("{}") + "\nsecret"} {
		if _, err := Fixed(text); !errors.Is(err, errNotAJWT) || err.Error() != errNotAJWT.Error() {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestTheRunnersFaultsAreNamedWithoutItsSecrets(t *testing.T) {
	const bearer = "the-runners-own-secret"
	for _, tc := range []struct {
		status     int
		body, want string
	}{
		{403, `{"message":"bad token ` + bearer + `"}`, "(403 Forbidden) holds no token: bad token [redacted]"},
		{200, `secret`, "holds no token"},
		{200, `{"value":"secret"}`, "not a JWT"},
	} {
		runner := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(tc.status)
			fmt.Fprint(w, tc.body)
		}))
		defer runner.Close()
		env := map[string]string{"ACTIONS_ID_TOKEN_REQUEST_URL": runner.URL + "?secret=1", "ACTIONS_ID_TOKEN_REQUEST_TOKEN": bearer}
		s, err := FromRunner("orgtree", func(name string) string { return env[name] })
		if err != nil {
			t.Fatal(err)
		}
		if _, err := s.Token(); err == nil || !strings.Contains(err.Error(), tc.want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want %q", err, tc.want)
		}
	}
}
