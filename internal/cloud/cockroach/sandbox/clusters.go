package sandbox

import (
	"cmp"
	"reflect"
	"time"

	"github.com/orgtree/orgtree/schema"
)

type clusterCreation struct {
	Name     string       `json:"name"`
	Provider string       `json:"provider"`
	Spec     creationSpec `json:"spec"`
}

type creationSpec struct {
	clusterSpec
	Edition string `json:"edition"`
}

type clusterUpdate struct {
	clusterSpec
	Version string `json:"cockroach_version"`
}

type clusterList struct {
	Clusters   []clusterReply `json:"clusters"`
	Pagination *pagination    `json:"pagination"`
}

func (s *Server) listClusters(c *call) (clusterList, error) {
	inactive := c.URL.Query().Get("show_inactive") == "true" && c.caller.holds(s.root, clusterReaders...)
	visible := s.all(schema.Cluster, func(o *object) bool {
		return (inactive || !o.deleted && o.cluster.state() != "CREATION_FAILED") && c.caller.holds(o, clusterReaders...)
	})
	clusters, next, err := page(c, visible, (*object).sortKey, s.opts.MaxPageSize, 0)
	return clusterList{render(clusters, describeCluster), next}, err
}

// getCluster answers for a deleted cluster too, as the service does.
func (s *Server) getCluster(c *call) (clusterReply, error) {
	o := s.objects[c.PathValue("id")]
	if o == nil || o.cluster == nil {
		return clusterReply{}, notFound("cluster not found")
	}
	return describeCluster(o), c.require(o, clusterReaders...)
}

func (s *Server) createCluster(c *call) (clusterReply, error) {
	request, err := decode[clusterCreation](c)
	if err != nil {
		return clusterReply{}, err
	}
	spec := request.Spec
	parent, err := s.findParent(valueOr(spec.ParentID, ""))
	if err != nil {
		return clusterReply{}, err
	}
	o := &object{kind: schema.Cluster, name: request.Name, labels: copyLabels(spec.Labels)}
	edition, editionErr := s.editionOf(c, spec)
	shape, shapeErr := newShape(request.Provider, edition, spec.clusterSpec)
	protected, protectionErr := spec.protection(false)
	err = cmp.Or(
		c.require(parent, clusterAdmin, clusterCreator),
		checkClusterName(o.name),
		checkLabels(o.labels),
		editionErr,
		shapeErr,
		protectionErr,
		s.checkRoom(o, parent),
	)
	if err != nil {
		return clusterReply{}, err
	}
	o.cluster = newCluster(c.caller.id, time.Now().UTC())
	o.cluster.shape, o.cluster.protected, o.cluster.readyAt = shape, protected, time.Now().Add(s.opts.CreateTime)
	if spec.Dedicated != nil && spec.Dedicated.Version != "" {
		o.cluster.version = spec.Dedicated.Version + ".0"
	}
	o.cluster.backups = defaultBackups(shape.plan)
	if spec.Serverless != nil && !valueOr(spec.Serverless.EmptyAllowlist, false) {
		o.cluster.allowlist = []allowlistEntry{everyAddress}
	}
	o.cluster.failed = s.creations < s.opts.FailedCreations
	s.creations++
	s.add(o, parent)
	c.caller.grants[grant{clusterAdmin, o}] = true
	s.recordOn(c, "CREATE_CLUSTER", o)

	// However quick the sandbox, a client must not take the reply for readiness.
	created := describeCluster(o)
	created.State = "CREATING"
	return created, nil
}

func (s *Server) updateCluster(c *call) (clusterReply, error) {
	request, err := decode[clusterUpdate](c)
	if err != nil {
		return clusterReply{}, err
	}
	o, err := s.find(schema.Cluster, c.PathValue("id"))
	if err != nil {
		return clusterReply{}, err
	}
	if workspace := c.PathValue("workspace"); (o.cluster.variant == virtual) != (workspace != "") || workspace != "" && workspace != workspaceID {
		return clusterReply{}, invalid("a virtual cluster, and no other, is updated through its workspace")
	}
	parent, err := s.findParent(valueOr(request.ParentID, o.parentID()))
	if err != nil {
		return clusterReply{}, err
	}
	if err := request.authorize(c, o, parent); err != nil {
		return clusterReply{}, err
	}
	switch state := o.cluster.state(); {
	case state == "CREATION_FAILED":
		return clusterReply{}, invalid("%s failed to be created", o)
	case state != "CREATED":
		return clusterReply{}, errLocked
	case o.cluster.plan == basic && request.Plan == standard && time.Since(o.cluster.downgradedAt) < 48*time.Hour:
		return clusterReply{}, invalid("the plan cannot change back to STANDARD within 48 hours")
	}
	shape, shapeErr := o.cluster.updated(request.clusterSpec)
	protected, protectionErr := request.protection(o.cluster.protected)
	if err := cmp.Or(request.checkVersion(), shapeErr, protectionErr, checkLabels(request.Labels), s.checkRoom(o, parent)); err != nil {
		return clusterReply{}, err
	}

	if !reflect.DeepEqual(shape, o.cluster.shape) {
		o.cluster.unlockedAt = time.Now().Add(s.opts.LockTime)
	}
	if o.cluster.plan == standard && shape.plan == basic {
		o.cluster.downgradedAt = time.Now()
	}
	if shape.plan != o.cluster.plan {
		o.cluster.backups.FrequencyMinutes = defaultBackups(shape.plan).FrequencyMinutes
	}
	if protected != o.cluster.protected {
		entry := s.record(c, "SET_DELETE_PROTECTION", auditPayload{})
		entry.ClusterID, entry.ClusterName = o.id, o.name
	}
	o.cluster.shape, o.cluster.protected = shape, protected
	o.moveTo(parent)
	if request.Labels != nil {
		o.labels = request.Labels
	}
	if request.Version != "" {
		o.cluster.version = request.Version + ".0"
	}
	if request.reshapes() || request.Labels != nil || request.ParentID != nil || request.Version != "" {
		s.recordOn(c, "UPDATE_CLUSTER", o)
	}
	return describeCluster(o), nil
}

func (u clusterUpdate) edits() bool {
	return u.reshapes() || u.Labels != nil || u.DeleteProtection != ""
}

func (u clusterUpdate) checkVersion() error {
	if u.Version != "" && (u.edits() || u.ParentID != nil) {
		return invalid("cockroach_version must be updated alone")
	}
	return nil
}

// authorize lets a move through if the caller's roles suffice by either of the
// vendor's accounts: a folder role or a cluster role, at both ends.
func (u clusterUpdate) authorize(c *call, o, parent *object) error {
	asOperator := c.require(o, clusterAdmin, clusterOperator)
	if parent != o.parent {
		asMover := c.requireAtBothEnds(o.parent, parent, folderAdmin, folderMover, clusterAdmin, clusterOperator)
		if asMover != nil || !u.edits() {
			return asMover
		}
	}
	return asOperator
}

func (s *Server) deleteCluster(c *call) (clusterReply, error) {
	o, err := s.target(c, schema.Cluster, clusterAdmin)
	if err != nil {
		return clusterReply{}, err
	}
	if o.cluster.protected {
		return clusterReply{}, invalid("%s has delete protection enabled", o)
	}
	o.cluster.deletedAt = time.Now().UTC()
	s.remove(o)
	s.recordOn(c, "DELETE_CLUSTER", o)
	return describeCluster(o), nil
}
