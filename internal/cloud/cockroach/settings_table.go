package cockroach

import "github.com/orgtree/orgtree/schema"

const (
	basic    = "BASIC"
	standard = "STANDARD"
	advanced = "ADVANCED"

	automatic = "AUTOMATIC"
	manual    = "MANUAL"

	public  = "PUBLIC"
	private = "PRIVATE"
)

// A settingRule is what the service allows for one setting of a cluster.
type settingRule struct {
	// plans and cloud, if set, are the only ones that have the setting.
	plans []string
	cloud string
	// choices, if set, are its only values.
	choices []string
	// fixed is true if it cannot change after creation, and instant if it changes without locking the cluster.
	fixed, instant bool
	// sentAs names the fields, other than one named like the key, that set it in an audit entry's request.
	sentAs []string
}

// clusterSettings has a row for each setting that has a rule, by key.
var clusterSettings = map[string]settingRule{
	"plan":               {choices: []string{basic, standard, advanced}},
	"edition":            {choices: []string{standard, missionCritical}, fixed: true},
	"cloud":              {choices: []string{"GCP", "AWS", "AZURE"}, fixed: true},
	"regions":            {sentAs: []string{"regionnodes"}},
	"primary_region":     {plans: []string{basic, standard}},
	"vcpus":              {plans: []string{standard, advanced}, sentAs: []string{"provisionedvirtualcpus", "machinespec", "regionmachinespecs"}},
	"request_unit_limit": {plans: []string{basic}, sentAs: []string{"usagelimits"}},
	"storage_mib_limit":  {plans: []string{basic}, sentAs: []string{"usagelimits"}},
	"upgrade_type":       {plans: []string{basic, standard}, choices: []string{automatic, manual}},
	"open_ip_allowlist":  {plans: []string{basic, standard}},
	"machine_type":       {plans: []string{advanced}, sentAs: []string{"machinespec", "regionmachinespecs"}},
	"storage_gib":        {plans: []string{advanced}},
	"disk_iops":          {plans: []string{advanced}, cloud: "AWS"},
	"network_visibility": {plans: []string{advanced}, choices: []string{public, private}, fixed: true},
	"cidr_range":         {plans: []string{advanced}, cloud: "GCP", fixed: true},
	"delete_protection":  {instant: true},
	"labels":             {instant: true},
	"backups":            {plans: []string{standard, advanced}},
	"maintenance_window": {plans: []string{advanced}},
}

func writtenKeys(s schema.Settings) []string {
	var keys []string
	for _, change := range s.ChangesFrom(schema.Settings{}) {
		keys = append(keys, change.Key)
	}
	if s.OpenIPAllowlist != nil {
		keys = append(keys, "open_ip_allowlist")
	}
	return keys
}
