package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// hazardText words the hazards of a change, which must have some. The caller gives the
// object's name ready escaped; nothing else in the text comes from the user.
func hazardText(c diff.Change, object string) string {
	switch {
	case c.Action == schema.ActionCreate:
		return "Creates " + object + " open to every IP address"
	case slices.Contains(c.Hazards, diff.OpensToTheWorld):
		return fmt.Sprintf("Opens %s to %s", object, rangeText(c.Entry.CIDR, ""))
	case slices.Contains(c.Hazards, diff.StopsBackups):
		return "Turns off the backups of " + object
	}
	retention := c.Updates[slices.IndexFunc(c.Updates, func(u schema.SettingChange) bool { return u.Key == "backups.retention_days" })]
	const once = "Retention can be changed only once"
	if slices.Contains(c.Hazards, diff.ShortensRetention) {
		return fmt.Sprintf("Shortens the backup retention of %s from %s to %s days, and loses older backups. %s", object, retention.From, retention.To, once)
	}
	if _, err := strconv.Atoi(retention.From); err != nil { // an offline plan may not know it
		return fmt.Sprintf("Sets the backup retention of %s to %s days, unless it is that already. %s", object, retention.To, once)
	}
	return fmt.Sprintf("Changes the backup retention of %s from %s to %s days. %s", object, retention.From, retention.To, once)
}

// hazardLines are for a terminal.
func hazardLines(changes []diff.Change) []string {
	changes = slices.DeleteFunc(slices.Clone(changes), func(c diff.Change) bool { return len(c.Hazards) == 0 })
	return mapped(changes, func(c diff.Change) string { return hazardText(c, c.Describe()) + "." })
}

// hazardVerdicts counts the clusters that each hazard befalls.
func hazardVerdicts(changes []diff.Change) (sentences []string) {
	for _, verdict := range []struct {
		hazard diff.Hazard
		format string
	}{
		{diff.OpensToTheWorld, "Opens %s to the internet."},
		{diff.StopsBackups, "Turns off the backups of %s."},
		{diff.SpendsRetention, "Uses the one change of backup retention on %s."},
	} {
		clusters := map[diff.Ref]bool{}
		for _, c := range changes {
			if slices.Contains(c.Hazards, verdict.hazard) {
				clusters[c.Ref] = true
			}
		}
		if len(clusters) > 0 {
			sentences = append(sentences, fmt.Sprintf(verdict.format, count(len(clusters), "cluster")))
		}
	}
	return sentences
}
