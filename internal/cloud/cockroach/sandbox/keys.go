package sandbox

import (
	"strings"
	"time"
)

type apiKeyReply struct {
	ID        string    `json:"id"`
	Name      string    `json:"name"`
	AccountID string    `json:"service_account_id"`
	CreatedAt time.Time `json:"created_at"`
}

// getAPIKey knows only the key that the call was made with, whose id is its
// secret up to the last underscore.
func (s *Server) getAPIKey(c *call) (apiKeyReply, error) {
	if err := c.require(s.root, orgAdmin, clusterAdmin, "AUDITOR"); err != nil {
		return apiKeyReply{}, err
	}
	id := c.PathValue("id")
	secret, isOwn := strings.CutPrefix(c.Header.Get("Authorization"), "Bearer "+id+"_")
	if !isOwn || strings.Contains(secret, "_") || c.caller.kind != serviceAccount {
		return apiKeyReply{}, notFound("API key not found")
	}
	return apiKeyReply{id, "sandbox", c.caller.id, seedTime}, nil
}
