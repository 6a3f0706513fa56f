package schema_test

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/santhosh-tekuri/jsonschema/v5"
	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/schema"
)

// validateAsAnEditor judges a file by the JSON Schema alone.
func validateAsAnEditor(t *testing.T, file string) error {
	t.Helper()
	var document any
	if err := yaml.Unmarshal([]byte(file), &document); err != nil {
		t.Fatal(err)
	}
	return jsonschema.MustCompileString("orgtree.schema.json", string(schema.JSONSchema())).Validate(document)
}

func TestJSONSchemaAcceptsWhatTheLoaderDoes(t *testing.T) {
	files := []string{everyKey, everyBigQueryKey}
	for _, test := range spellings {
		files = append(files, cockroachHead+test.typed)
	}
	for _, file := range files {
		if err := validateAsAnEditor(t, file); err != nil {
			t.Errorf("%#v\nin:\n%s", err, file)
		}
	}
}

func TestJSONSchemaRefusesMistakes(t *testing.T) {
	for _, file := range []string{
		cockroachHead,
		cockroachHead + "folders: {One: {grant: {}}}",
		cockroachHead + "folders: {One: {folders: {Two: {assets: {}}}}}",
		cockroachHead + "clusters: {first-db: {vcpus: many}}",
		bigqueryHead + "team_folders: {One: {clusters: {}}}",
		bigqueryHead + "team_folders: {}\ngrants: {}",
		"version: 1\nbackend: bigquery\nteam_folders: {}",
		"version: 2\nbackend: cockroach\nfolders: {}",
	} {
		if validateAsAnEditor(t, file) == nil {
			t.Errorf("accepted:\n%s", file)
		}
	}
}

func propertiesOf(t *testing.T, definition string) []string {
	t.Helper()
	var document struct {
		Definitions map[string]struct{ Properties map[string]json.RawMessage }
	}
	if err := json.Unmarshal(schema.JSONSchema(), &document); err != nil {
		t.Fatal(err)
	}
	return slices.Sorted(maps.Keys(document.Definitions[definition].Properties))
}

func TestJSONSchemaListsEachServicesRoles(t *testing.T) {
	for _, rules := range services {
		var want []string
		for _, role := range rules.Roles {
			if len(role.Scopes) > 0 {
				want = append(want, role.Name)
			}
		}
		slices.Sort(want)
		if diff := cmp.Diff(want, propertiesOf(t, rules.Backend+"Roles")); diff != "" {
			t.Error(diff)
		}
	}
}

func TestEverySettingIsAKeyThatRoundTrips(t *testing.T) {
	lenient := *services[0]
	lenient.Settings = anySettings{}
	samples := map[reflect.Kind]string{reflect.String: "X", reflect.Int: "1", reflect.Pointer: "true", reflect.Slice: "[x]", reflect.Map: "{}"}
	structured := map[string]string{"allowlist": "[192.0.2.0/24]", "backups": "{retention_days: 7}", "maintenance_window": "{start: Sun 02:00, hours: 6}"}
	for field := range reflect.TypeFor[schema.Settings]().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if key == "-" {
			continue
		}
		sample, ok := structured[key]
		if !ok {
			sample = samples[field.Type.Kind()]
		}
		line := "    " + key + ": " + sample + "\n"
		tree, err := schema.LoadFS(oneFile(cockroachHead+"clusters:\n  first-db:\n"+line), "t.yaml", &lenient)
		if err != nil {
			t.Fatal(err)
		}
		data, err := schema.Marshal(tree)
		if reflect.ValueOf(tree.Root.Children[0].Settings).FieldByName(field.Name).IsZero() || !strings.Contains(string(data), line) {
			t.Errorf("%s is not read and written as %q:\n%s%v", field.Name, key, data, err)
		}
	}
}

type anySettings struct{ schema.SettingsRules }

func (anySettings) Check(schema.Kind, schema.Settings) []schema.SettingError { return nil }
