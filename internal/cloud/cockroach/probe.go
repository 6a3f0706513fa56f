package cockroach

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/doctor"
	"github.com/orgtree/orgtree/schema"
)

// Probe implements [capability.Doctor].
func (b *Backend) Probe() doctor.Probe {
	return doctor.Probe{
		Summary: "The probe creates a folder at the top with two more inside it, renames one,\nand deletes all three. That takes FOLDER_ADMIN.",
		TopKind: schema.Folder,
		BreaksRule: func(err error) bool {
			return hasStatus(err, http.StatusBadRequest, http.StatusConflict, http.StatusPreconditionFailed, http.StatusUnprocessableEntity)
		},
		Experiments: []doctor.Experiment{
			{Assumption: "A write shows in reads within a few seconds", IfWrong: "A step may fail although it took effect; plan again before you apply again", Run: b.probeListing},
			doctor.SiblingNames,
			{Assumption: "A folder's creator gets no role on it", IfWrong: "Name the tree's actor, whose grants are never revoked", Run: b.probeCreatorRole},
			{Assumption: "An audit entry's payload is JSON that holds the request's ids and fields", IfWrong: "Drift will seldom say who made a change", Run: b.probeAuditLog},
			{Assumption: "An unknown email is a 404 or an empty reply", IfWrong: "A tree that names someone who has left fails to plan", Run: b.probeUnknownEmail},
			{Assumption: "SCIM ids are those of the grant list, and an email's case does not matter", IfWrong: "Name people by id:UUID", Run: b.probeIDs},
		},
	}
}

func (b *Backend) probeListing(ctx context.Context, s *doctor.Scratch) error {
	listed, err := b.settle(ctx, func(ctx context.Context) (bool, error) {
		folders, err := b.api.folders(ctx)
		return slices.ContainsFunc(folders, func(f folder) bool { return f.ID == s.Top.ID }), err
	})
	if err == nil && !listed {
		return doctor.Wrong("the new folder is still not listed")
	}
	return err
}

func (b *Backend) probeCreatorRole(ctx context.Context, s *doctor.Scratch) error {
	pages, err := b.api.roles(ctx)
	if err != nil {
		return err
	}
	for _, page := range pages {
		for _, row := range page.Direct {
			if i := slices.IndexFunc(row.Roles, func(r role) bool { return r.Resource.ID == s.Top.ID }); i >= 0 {
				return doctor.Wrong("it got %s", row.Roles[i].Name)
			}
		}
	}
	if mayHaveSkipped(pages) {
		return errors.New("the grant list runs to several pages, and may have skipped the creator")
	}
	return nil
}

func (b *Backend) probeAuditLog(ctx context.Context, s *doctor.Scratch) error {
	var creations []event
	understood, err := b.settle(ctx, func(ctx context.Context) (bool, error) {
		page, err := b.api.auditLog(ctx, "")
		creations = nil
		for _, entry := range page.Entries {
			// An older entry would say nothing of this folder. The margin is for the two clocks.
			if e := newEvent(entry); e.action == "CREATE_FOLDER" && time.Since(entry.CreatedAt) < 5*time.Minute {
				creations = append(creations, e)
			}
		}
		return slices.ContainsFunc(creations, func(e event) bool { return e.subject() == s.Top.ID }), err
	})
	switch {
	case err != nil || understood:
		return err
	case slices.ContainsFunc(creations, func(e event) bool { return e.subject() == "" }):
		return doctor.Wrong("the entry for a new folder does not say which folder")
	}
	return errors.New("the log does not show the new folder yet")
}

func (b *Backend) probeUnknownEmail(ctx context.Context, s *doctor.Scratch) error {
	id, err := b.api.personID(ctx, string(s.Top.Path)+"@example.com")
	if err == nil && id != "" {
		return doctor.Wrong("it was given the id %s", id)
	}
	return s.WantAccepted("the question", err)
}

func (b *Backend) probeIDs(ctx context.Context, _ *doctor.Scratch) error {
	l, err := b.readLists(ctx)
	if err != nil {
		return err
	}
	dir, err := newDirectory(l)
	if err != nil {
		return err
	}
	for _, person := range l.people.items {
		if person.email() == "" || !dir.members[person.ID].rolesKnown {
			continue
		}
		id, err := b.api.personID(ctx, strings.ToUpper(person.email()))
		if err == nil && id != person.ID {
			return doctor.Wrong("in capitals, %s is not found as the same person", person.email())
		}
		return err
	}
	if len(l.people.items) > 0 && !mayHaveSkipped(l.roles) {
		return doctor.Wrong("the grant list has none of the people that SCIM lists")
	}
	return errors.New("SCIM lists nobody to compare")
}
