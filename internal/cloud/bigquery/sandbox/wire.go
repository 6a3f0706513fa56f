package sandbox

import (
	"bytes"
	"encoding/json"
	"fmt"
)

// A code is one of Google's canonical errors.
type code struct {
	name      string
	rpc, http int
}

var (
	invalidArgument    = code{"INVALID_ARGUMENT", 3, 400}
	notFound           = code{"NOT_FOUND", 5, 404}
	alreadyExists      = code{"ALREADY_EXISTS", 6, 409}
	permissionDenied   = code{"PERMISSION_DENIED", 7, 403}
	resourceExhausted  = code{"RESOURCE_EXHAUSTED", 8, 429}
	failedPrecondition = code{"FAILED_PRECONDITION", 9, 400}
	aborted            = code{"ABORTED", 10, 409}
	unimplemented      = code{"UNIMPLEMENTED", 12, 501}
	unavailable        = code{"UNAVAILABLE", 14, 503}
	unauthenticated    = code{"UNAUTHENTICATED", 16, 401}
)

// A status is why a call or an operation failed.
type status struct {
	code    code
	message string
}

func (c code) because(format string, args ...any) *status {
	return &status{c, fmt.Sprintf(format, args...)}
}

// decode refuses unknown fields, as Google does.
func decode[T any](body []byte) (T, *status) {
	var request T
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&request); err != nil {
		return request, invalidArgument.because("Invalid JSON payload received: %v", err)
	}
	return request, nil
}

type errorReply struct {
	Error errorBody `json:"error"`
}

type errorBody struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
	Status  string `json:"status,omitempty"`
}

// A resource is a team folder, a folder or a repository.
type resource struct {
	Name             string            `json:"name"`
	DisplayName      string            `json:"displayName,omitempty"`
	ContainingFolder string            `json:"containingFolder,omitempty"`
	TeamFolderName   string            `json:"teamFolderName,omitempty"`
	Creator          string            `json:"creatorIamPrincipal,omitempty"`
	Labels           map[string]string `json:"labels,omitempty"`
}

type repositoryRequest struct {
	resource
	SetAuthenticatedUserAdmin bool `json:"setAuthenticatedUserAdmin"`
}

type region struct {
	Name string `json:"name"`
	ID   string `json:"locationId"`
}

type locationList struct {
	Locations []region `json:"locations"`
}

// An entry of a listing has one field set.
type entry struct {
	TeamFolder *resource `json:"teamFolder,omitempty"`
	Folder     *resource `json:"folder,omitempty"`
	Repository *resource `json:"repository,omitempty"`
}

type listing struct {
	Entries       []entry `json:"entries,omitempty"`
	Results       []entry `json:"results,omitempty"`
	NextPageToken string  `json:"nextPageToken,omitempty"`
}

type moveRequest struct {
	Destination string `json:"destinationContainingFolder"`
}

type operationReply struct {
	Name     string       `json:"name"`
	Metadata moveMetadata `json:"metadata"`
	Done     bool         `json:"done,omitempty"`
	Error    *errorBody   `json:"error,omitempty"`
	Response *struct{}    `json:"response,omitempty"`
}

type moveMetadata struct {
	Target string `json:"target"`
	State  string `json:"state"`
}

type policy struct {
	Version  int       `json:"version,omitempty"`
	Etag     string    `json:"etag,omitempty"`
	Bindings []binding `json:"bindings,omitempty"`
}

type binding struct {
	Role      string    `json:"role"`
	Members   []string  `json:"members"`
	Condition condition `json:"condition,omitzero"`
}

type condition struct {
	Expression  string `json:"expression,omitempty"`
	Title       string `json:"title,omitempty"`
	Description string `json:"description,omitempty"`
	Location    string `json:"location,omitempty"`
}

type setPolicyRequest struct {
	Policy *policy `json:"policy"`
}

type permissionList struct {
	Permissions []string `json:"permissions,omitempty"`
}
