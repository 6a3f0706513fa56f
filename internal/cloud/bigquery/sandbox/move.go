package sandbox

import (
	"cmp"
	"slices"
	"strconv"
	"time"
)

// An operation is a move.
type operation struct {
	id, label           string
	object, destination *object
	due                 time.Time
	done                bool
	failure             *status
}

func (s *Server) move(c call) (any, *status) {
	request, err := decode[moveRequest](c.body)
	if err != nil {
		return nil, err
	}
	o := c.target
	destination, err := s.container(c.caller, request.Destination)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(c.caller.require(o, c.collection+".move"), c.caller.requireAddTo(destination)); err != nil {
		return nil, err
	}
	involved := append(slices.Collect(o.lineage()), destination)
	failure := cmp.Or(s.checkIdle(involved...), s.checkMove(o, destination))
	if failure != nil && !s.opts.RefusesInOperation {
		return nil, failure
	}
	op := &operation{
		id:          "move-" + strconv.Itoa(len(s.operations)+1),
		label:       c.label,
		object:      o,
		destination: destination,
		due:         time.Now().Add(s.opts.MoveTime),
	}
	s.operations[op.id] = op
	if failure == nil && len(s.operations) <= s.opts.UnavailableMoves {
		failure = unavailable.because("The service is currently unavailable.")
	}
	reply := s.describeOperation(op)
	if failure != nil {
		s.fail(op, failure)
	} else {
		s.running = append(s.running, op)
	}
	return reply, nil
}

// finishMoves carries out the moves that are due. Each is checked again, as
// other writes may have made it illegal since it began.
func (s *Server) finishMoves() {
	for len(s.running) > 0 && !s.running[0].due.After(time.Now()) {
		op := s.running[0]
		s.running = s.running[1:]
		if failure := s.checkMove(op.object, op.destination); failure != nil {
			s.fail(op, failure)
			continue
		}
		op.done = true
		op.object.detach()
		op.object.attach(op.destination)
		s.changed()
	}
}

func (s *Server) fail(op *operation, failure *status) {
	op.done, op.failure = true, failure
	s.refuse(op.label, failure)
}

func (s *Server) poll(c call) (any, *status) {
	op := s.operations[c.id]
	if op == nil {
		return nil, c.caller.missing("operations/" + c.id)
	}
	if s.opts.PollNeedsProject {
		if err := c.caller.require(s.root, "operations.get"); err != nil {
			return nil, err
		}
	}
	return s.describeOperation(op), nil
}

func (s *Server) describeOperation(op *operation) operationReply {
	reply := operationReply{
		Name:     s.location + "/operations/" + op.id,
		Metadata: moveMetadata{Target: s.fullName(op.object), State: "IN_PROGRESS"},
		Done:     op.done,
	}
	switch {
	case op.failure != nil:
		reply.Metadata.State = "FAILED"
		reply.Error = &errorBody{Code: op.failure.code.rpc, Message: op.failure.message}
	case op.done:
		reply.Metadata.State = "SUCCESS"
		reply.Response = &struct{}{}
	}
	return reply
}
