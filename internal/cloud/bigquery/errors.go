package bigquery

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"

	"google.golang.org/api/dataform/v1"
	"google.golang.org/api/googleapi"
	"google.golang.org/grpc/codes"

	"github.com/orgtree/orgtree/internal/cloud/transport"
)

// errGarbled marks a reply that reports success but makes no sense.
var errGarbled = errors.New("the service's reply makes no sense")

// A refusal is the service's answer that it did not do something, whether it
// came as a reply or as the end of an operation.
type refusal struct {
	code    codes.Code
	message string
}

func (r *refusal) Error() string {
	text := fmt.Sprintf("%s (%s)", transport.Excerpt(r.message), r.code)
	if r.code == codes.Unauthenticated {
		return text + "; check GOOGLE_OAUTH_ACCESS_TOKEN, which lasts an hour, or the default credentials"
	}
	return text
}

// A request is one of the generated client's calls, C, whose reply is an R.
type request[C, R any] interface {
	Context(context.Context) C
	Do(...googleapi.CallOption) (*R, error)
}

// send makes a call. Its reply is never nil if its error is.
func send[C request[C, R], R any](ctx context.Context, call C) (*R, error) {
	reply, err := call.Context(ctx).Do()
	if err == nil && reply != nil {
		return reply, nil
	}
	if apiErr, ok := errors.AsType[*googleapi.Error](err); ok {
		return nil, refusalInReply(apiErr)
	}
	if urlErr, ok := errors.AsType[*url.Error](err); ok {
		return nil, urlErr.Err
	}
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return nil, fmt.Errorf("%w: %w", errGarbled, cmp.Or(err, errors.New("it is null")))
}

// refusalInReply leaves the code unknown for a reply that is not Google's, so
// that a proxy's 404 is never taken to mean that an object is gone.
func refusalInReply(err *googleapi.Error) *refusal {
	var body struct {
		Error struct{ Status codes.Code }
	}
	if json.Unmarshal([]byte(err.Body), &body) != nil || body.Error.Status == codes.OK {
		return &refusal{codes.Unknown, fmt.Sprintf("%d %s: %s", err.Code, http.StatusText(err.Code), cmp.Or(err.Message, err.Body))}
	}
	return &refusal{body.Error.Status, err.Message}
}

func refusalInOperation(status *dataform.Status) *refusal {
	return &refusal{codes.Code(status.Code), status.Message}
}

func refusedWith(err error, code codes.Code) bool {
	r, ok := errors.AsType[*refusal](err)
	return ok && r.code == code
}

// Google documents neither a code nor a message for a busy object.
var busyWording = regexp.MustCompile(`(?i)\bbusy\b|being moved|in progress|another (move|operation)`)

// isBusy reports a refusal that time will lift.
func isBusy(err error) bool {
	return refusedWith(err, codes.Aborted) || refusedWith(err, codes.ResourceExhausted) ||
		refusedWith(err, codes.FailedPrecondition) && busyWording.MatchString(err.Error())
}

// mayHaveLanded reports whether a write that ended with err could have been
// carried out all the same. That includes a move whose operation ended
// UNAVAILABLE, which is Google's way of saying to try again.
func mayHaveLanded(err error) bool {
	return errors.Is(err, transport.ErrOutcomeUnknown) || errors.Is(err, errGarbled) || refusedWith(err, codes.Unavailable)
}
