package cockroach

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

const rolePath = "/api/v1/roles/{user_id}/{resource_type}/{resource_id}/{role_name}"

// undescribedHeaders are in no version of the description. Each has its source.
var undescribedHeaders = map[string]string{
	"Cc-Version":          "the vendor's manual",
	"Cc-Continuum-Compat": "the vendor's Terraform provider",
}

// An addition brings one thing into the older description, and can take it out again.
type addition func(*openapi3.T) (undo func())

// additions are all that the client and the sandbox use of version 2026-09-15
// and that version 2024-09-16 lacks.
var additions = map[string]addition{
	"a new cluster has an edition":    newProperty("CreateClusterSpecification", "edition", editionSchema),
	"a cluster has an edition":        newProperty("Cluster", "edition", editionSchema),
	"a region has a machine type":     newProperty("Region", "machine_type", openapi3.NewStringSchema()),
	"a region has vCPUs":              newProperty("Region", "num_virtual_cpus", openapi3.NewInt32Schema()),
	"a region has IOPS":               newProperty("Region", "disk_iops", openapi3.NewInt32Schema()),
	"a cluster may be virtual":        newProperty("ClusterConfig", "virtual", objectOf("routing_id", "workspace_id").WithProperty("virtual_cpu_burst_limit", openapi3.NewInt32Schema())),
	"AUDITOR is a role":               newRole(auditor),
	"CLUSTER_DATA_ACCESSOR is a role": newRole(dataAccessor),
	"a cluster may be a host": func(spec *openapi3.T) func() {
		return newProperty("ClusterConfig", "host", spec.Components.Schemas["DedicatedHardwareConfig"].Value)(spec)
	},
	"an update names machines by region": func(spec *openapi3.T) func() {
		byRegion := openapi3.NewObjectSchema().WithAdditionalProperties(spec.Components.Schemas["DedicatedMachineTypeSpecification"].Value)
		return newProperty("DedicatedClusterUpdateSpecification", "region_machine_specs", byRegion)(spec)
	},
	"a cluster need not have a plan": func(spec *openapi3.T) func() {
		required := &spec.Components.Schemas["Cluster"].Value.Required
		return replace(required, slices.DeleteFunc(slices.Clone(*required), func(name string) bool { return name == "plan" }))
	},
	"a change to backups is logged": func(spec *openapi3.T) func() {
		actions := &spec.Components.Schemas["AuditLogAction"].Value.Enum
		return replace(actions, append(slices.Clone(*actions), "AUDIT_LOG_ACTION_UPDATE_BACKUP_CONFIGURATION"))
	},
	"the organization's resource id is empty": func(spec *openapi3.T) func() {
		item := spec.Paths.Value(rolePath)
		describe := func(operation *openapi3.Operation) func() {
			return replace(&operation.Parameters.GetByInAndName("path", "resource_id").Description, "empty for the organization")
		}
		return all(describe(item.Post), describe(item.Delete))
	},
	"a virtual cluster is updated through its workspace": func(spec *openapi3.T) func() {
		const path = "/api/v1/virtual-cluster-workspaces/{workspace_id}/clusters/{cluster_id}"
		body := objectOf("parent_id", "delete_protection").WithProperty("labels", openapi3.NewObjectSchema())
		update := *spec.Paths.Value("/api/v1/clusters/{cluster_id}").Patch
		update.RequestBody = &openapi3.RequestBodyRef{Value: openapi3.NewRequestBody().WithJSONSchema(body)}
		spec.Paths.Set(path, &openapi3.PathItem{Patch: &update})
		return func() { spec.Paths.Delete(path) }
	},
}

var editionSchema = openapi3.NewStringSchema().WithEnum("STANDARD", "MISSION_CRITICAL")

func objectOf(texts ...string) *openapi3.Schema {
	object := openapi3.NewObjectSchema().WithoutAdditionalProperties()
	for _, name := range texts {
		object.WithProperty(name, openapi3.NewStringSchema())
	}
	return object
}

func newProperty(of, name string, value *openapi3.Schema) addition {
	return func(spec *openapi3.T) func() {
		properties := spec.Components.Schemas[of].Value.Properties
		properties[name] = value.NewRef()
		return func() { delete(properties, name) }
	}
}

func newRole(name string) addition {
	return func(spec *openapi3.T) func() {
		item := spec.Paths.Value(rolePath)
		var undos []func()
		for _, roles := range []*openapi3.SchemaRef{
			spec.Components.Schemas["OrganizationUserRole.Type"],
			item.Post.Parameters.GetByInAndName("path", "role_name").Schema,
			item.Delete.Parameters.GetByInAndName("path", "role_name").Schema,
		} {
			roles.Value.Enum = append(roles.Value.Enum, name)
			undos = append(undos, func() {
				roles.Value.Enum = slices.DeleteFunc(roles.Value.Enum, func(role any) bool { return role == name })
			})
		}
		return all(undos...)
	}
}

func replace[T any](at *T, value T) (undo func()) {
	old := *at
	*at = value
	return func() { *at = old }
}

func all(undos ...func()) func() {
	return func() {
		for _, undo := range undos {
			undo()
		}
	}
}

func TestEachAdditionToTheVendorsOlderDescriptionIsUsed(t *testing.T) {
	c := loadContract(t)
	if c.spec.Info.Version != olderVersion {
		t.Skip("the description is not of the older version")
	}
	exchanges := traffic(t)
	for name, add := range additions {
		c.undos[name]()
		if !slices.ContainsFunc(exchanges, func(e exchange) bool { return c.breach(e) != nil }) {
			t.Errorf("no call needs the addition %q", name)
		}
		add(c.spec)
	}
}

// unknownsIn lists what a description has and the client has never heard of.
func unknownsIn(spec *openapi3.T) []string {
	var roles, shapes, unknown []string
	for _, role := range Rules().Roles {
		roles = append(roles, role.Name)
	}
	for field := range reflect.TypeFor[clusterConfig]().Fields() {
		shapes = append(shapes, field.Tag.Get("json"))
	}
	for name, known := range map[string][]string{
		"OrganizationUserRole.Type": roles,
		"ResourceType.Type":         slices.Collect(maps.Values(resourceTypes)),
		"ClusterState.Type":         knownStates,
		"ClusterConfig":             shapes,
		"Plan.Type":                 clusterSettings["plan"].choices,
		"Edition.Type":              clusterSettings["edition"].choices,
		"CloudProvider.Type":        clusterSettings["cloud"].choices,
	} {
		described := spec.Components.Schemas[name]
		if described == nil {
			// The older description has no editions. Any other gap would hide what is new.
			if name != "Edition.Type" || spec.Info.Version != olderVersion {
				unknown = append(unknown, name+" is gone")
			}
			continue
		}
		values := slices.Collect(maps.Keys(described.Value.Properties))
		for _, value := range described.Value.Enum {
			values = append(values, fmt.Sprint(value))
		}
		for _, value := range values {
			if !slices.Contains(known, value) {
				unknown = append(unknown, name+" has "+value)
			}
		}
	}
	if version := spec.Info.Version; version != apiVersion && version != olderVersion {
		unknown = append(unknown, "the API version is "+version)
	}
	slices.Sort(unknown)
	return unknown
}

func TestTheVendorDescribesNothingUnknown(t *testing.T) {
	for _, unknown := range unknownsIn(loadContract(t).spec) {
		t.Errorf("%s, which the client does not know", unknown)
	}
}

func TestANewRoleStateOrShapeIsNoticed(t *testing.T) {
	oneOf := func(values ...any) *openapi3.SchemaRef {
		return openapi3.NewStringSchema().WithEnum(values...).NewRef()
	}
	got := unknownsIn(&openapi3.T{Info: &openapi3.Info{Version: "2028-01-01"}, Components: &openapi3.Components{Schemas: openapi3.Schemas{
		"OrganizationUserRole.Type": oneOf("AUDITOR", "ORACLE"),
		"ResourceType.Type":         oneOf("FOLDER"),
		"ClusterState.Type":         oneOf("CREATED", "PAUSED"),
		"ClusterConfig":             objectOf("host", "edge").NewRef(),
		"Plan.Type":                 oneOf("BASIC"),
		"CloudProvider.Type":        oneOf("AWS"),
	}}})
	want := []string{
		"ClusterConfig has edge", "ClusterState.Type has PAUSED", "Edition.Type is gone",
		"OrganizationUserRole.Type has ORACLE", "the API version is 2028-01-01",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
