package bigquery

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"google.golang.org/grpc/codes"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/doctor"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// Probe implements [capability.Doctor].
func (b *Backend) Probe() doctor.Probe {
	const refusedStep = "A step that relies on it will be refused"
	return doctor.Probe{
		Summary: "The probe creates a team folder with about 120 folders in it, grants roles on them to\n" +
			"the caller alone, moves one to the caller's user folder, and deletes them all. That\n" +
			"takes roles/dataform.admin, five of the region's folder moves, and a few minutes.",
		TopKind: schema.TeamFolder,
		BreaksRule: func(err error) bool {
			return !isBusy(err) && slices.ContainsFunc([]codes.Code{codes.InvalidArgument, codes.FailedPrecondition, codes.AlreadyExists, codes.OutOfRange},
				func(code codes.Code) bool { return refusedWith(err, code) })
		},
		Experiments: []doctor.Experiment{
			{Assumption: "Listings show a write at once", IfWrong: "If apply cannot confirm its result, plan again", Run: b.probeListing},
			doctor.SiblingNames,
			{Assumption: "Any text is a name", IfWrong: refusedStep, Run: probeOddName},
			{Assumption: "The team folder counts as a level", IfWrong: "Set limits.max_depth", Run: probeDepth},
			{Assumption: "testIamPermissions on a team folder takes folder permissions", IfWrong: "Apply skips that check, with a message", Run: b.probePermissionTest},
			{Assumption: "Team roles can be granted on plain folders", IfWrong: refusedStep, Run: b.probeTeamRole},
			{Assumption: "A stale etag gives ABORTED", IfWrong: "If a grant collides with someone else's, apply again", Run: b.probeStaleEtag},
			{Assumption: "A folder's last admin grant can be revoked", IfWrong: refusedStep, Run: b.probeLastAdmin},
			{Assumption: "The caller can poll its own moves", IfWrong: "Moves are slower, as orgtree watches the object instead", Run: b.probePolling},
			{Assumption: "A busy object gives ABORTED, or says that it is busy", IfWrong: "If a step meets someone else's move, apply again", Run: b.probeBusy},
			{Assumption: "Objects can move from a team folder to the user folder", IfWrong: refusedStep, Run: b.probeLeavingTeam},
			{Assumption: "The 100 resources are counted at any depth", IfWrong: "Some moves are split needlessly", Run: probeMoveSize},
		},
	}
}

func addressOfScratch(folder diff.Ref) address { return address{folder.Kind, folder.ID} }

func (b *Backend) probeListing(ctx context.Context, s *doctor.Scratch) error {
	folder, err := s.Create(ctx, s.Top, "listed")
	if err != nil {
		return err
	}
	contents, err := b.list(ctx, addressOfScratch(s.Top))
	if err == nil && !slices.ContainsFunc(contents.resources, func(r resource) bool { return r.id == folder.ID }) {
		return doctor.Wrong("a new folder was not listed")
	}
	return err
}

func probeOddName(ctx context.Context, s *doctor.Scratch) error {
	const name = `a/b\c: "é" <名> 100%`
	_, err := s.Create(ctx, s.Top, name)
	return s.WantAccepted(name, err)
}

func probeDepth(ctx context.Context, s *doctor.Scratch) (err error) {
	deepest, folder := Rules().Limits.Depth, s.Top
	for level := 2; level <= deepest; level++ {
		if folder, err = s.Create(ctx, folder, fmt.Sprint("level ", level)); err != nil {
			return s.WantAccepted(fmt.Sprint("level ", level), err)
		}
	}
	_, err = s.Create(ctx, folder, "too deep")
	return s.WantRefused(fmt.Sprint("level ", deepest+1), err)
}

func (b *Backend) probePermissionTest(ctx context.Context, s *doctor.Scratch) error {
	_, err := b.testPermissions(ctx, addressOfScratch(s.Top), []string{"dataform.folders.addContents"})
	return s.WantAccepted("the question", err)
}

// changeOwnRole grants or revokes a role of the caller, who created the scratch
// folders. Nobody else is ever given one.
func (b *Backend) changeOwnRole(ctx context.Context, s *doctor.Scratch, action schema.Action, role string, on diff.Ref) error {
	top, err := b.get(ctx, addressOfScratch(s.Top))
	if err != nil {
		return err
	}
	if top.creator == "" {
		return errors.New("the service does not say who the caller is")
	}
	return s.Do(ctx, diff.Change{Action: action, Ref: on, Role: role, Principal: top.creator})
}

func (b *Backend) probeTeamRole(ctx context.Context, s *doctor.Scratch) error {
	folder, err := s.Create(ctx, s.Top, "team role")
	if err != nil {
		return err
	}
	return s.WantAccepted("the grant", b.changeOwnRole(ctx, s, schema.ActionGrant, "roles/dataform.teamFolderViewer", folder))
}

func (b *Backend) probeStaleEtag(ctx context.Context, s *doctor.Scratch) error {
	folder, err := s.Create(ctx, s.Top, "stale etag")
	if err != nil {
		return err
	}
	stale, err := b.policy(ctx, addressOfScratch(folder))
	if err != nil {
		return err
	}
	if err := b.changeOwnRole(ctx, s, schema.ActionGrant, "roles/dataform.codeViewer", folder); err != nil {
		return err
	}
	switch _, err := b.setPolicy(ctx, addressOfScratch(folder), stale); {
	case err == nil:
		return doctor.Wrong("it was accepted, so a grant can undo one that someone makes at the same moment")
	case refusedWith(err, codes.Aborted):
		return nil
	default:
		return s.WantAccepted("it", err)
	}
}

// probeLastAdmin makes the caller an owner first, so that it can still remove the folders.
func (b *Backend) probeLastAdmin(ctx context.Context, s *doctor.Scratch) error {
	policy, err := b.policy(ctx, addressOfScratch(s.Top))
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(grantsIn(policy), func(g schema.Grant) bool { return g.Role == creatorRole }) {
		return errors.New("the team folder's creator was not made its admin")
	}
	if err := b.changeOwnRole(ctx, s, schema.ActionGrant, "roles/dataform.teamFolderOwner", s.Top); err != nil {
		return err
	}
	if err := b.changeOwnRole(ctx, s, schema.ActionRevoke, creatorRole, s.Top); err != nil {
		return s.WantAccepted("the revocation", err)
	}
	return b.changeOwnRole(ctx, s, schema.ActionGrant, creatorRole, s.Top)
}

// duringMove starts to move a new folder, calls look while that is under way,
// and returns its result once the move has ended.
func (b *Backend) duringMove(ctx context.Context, s *doctor.Scratch, name string, look func(operation string, folder address) error) error {
	destination, err := s.Create(ctx, s.Top, name+" to here")
	if err != nil {
		return err
	}
	folder, err := s.Create(ctx, s.Top, name)
	if err != nil {
		return err
	}
	if err := b.movePacers[schema.Folder].Wait(ctx); err != nil {
		return err
	}
	op, err := b.startMove(ctx, addressOfScratch(folder), addressOfScratch(destination))
	if err != nil {
		return err
	}
	if op.Done {
		return errors.New("the move ended at once")
	}
	result := look(op.Name, addressOfScratch(folder))
	// If it cannot be awaited, the removal waits for the folder as for any busy one.
	_ = b.await(context.WithoutCancel(ctx), reconcile.Step{Change: diff.Change{Ref: folder}}, op)
	return result
}

func (b *Backend) probePolling(ctx context.Context, s *doctor.Scratch) error {
	return b.duringMove(ctx, s, "polled", func(operation string, _ address) error {
		_, err := b.operation(ctx, operation)
		if refusedWith(err, codes.PermissionDenied) || refusedWith(err, codes.NotFound) {
			return doctor.Wrong("%v", err)
		}
		return err
	})
}

func (b *Backend) probeBusy(ctx context.Context, s *doctor.Scratch) error {
	return b.duringMove(ctx, s, "busy", func(_ string, folder address) error {
		op, err := b.startMove(ctx, folder, addressOfScratch(s.Top))
		if err == nil {
			err = b.await(context.WithoutCancel(ctx), reconcile.Step{}, op)
		}
		switch {
		case err == nil:
			return errors.New("the first move ended too soon for a second to meet it")
		case isBusy(err) && !refusedWith(err, codes.ResourceExhausted):
			return nil
		}
		return s.WantAccepted("a second move", err)
	})
}

func (b *Backend) probeLeavingTeam(ctx context.Context, s *doctor.Scratch) error {
	// Named like the team folder, it cannot clash with anything in the user folder.
	folder, err := s.Create(ctx, s.Top, string(s.Top.Path))
	if err != nil {
		return err
	}
	// Outside, it inherits nothing, and the caller must still be able to delete it.
	if err := b.changeOwnRole(ctx, s, schema.ActionGrant, creatorRole, folder); err != nil {
		return err
	}
	return s.WantAccepted("the move", s.Move(ctx, folder, diff.Ref{Kind: schema.UserFolder, ID: userFolder.id}))
}

// probeMoveSize moves a folder that holds one folder directly, and one too many in all.
func probeMoveSize(ctx context.Context, s *doctor.Scratch) error {
	destination, destinationErr := s.Create(ctx, s.Top, "large to here")
	outer, outerErr := s.Create(ctx, s.Top, "large")
	if err := errors.Join(destinationErr, outerErr); err != nil {
		return err
	}
	inner, err := s.Create(ctx, outer, "inner")
	for i := 0; i < Rules().MoveSize && err == nil; i++ {
		_, err = s.Create(ctx, inner, fmt.Sprint("filler ", i))
	}
	if err != nil {
		return err
	}
	return s.WantRefused("a move of 101", s.Move(ctx, outer, destination))
}
