package schema

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

const (
	day      = 24 * time.Hour
	noWindow = "none"
)

var weekdays = []string{"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"}

// A MaintenanceWindow is the part of each week in which the service may work on
// a cluster. The zero value stands for having none.
type MaintenanceWindow struct {
	// Start is a day and a time in UTC, as in "Sun 02:00".
	Start string  `json:"start,omitzero"`
	Hours float64 `json:"hours,omitzero"`
}

// NewMaintenanceWindow returns the window that opens at offset after Monday
// 00:00 UTC, to the second.
func NewMaintenanceWindow(offset, length time.Duration) MaintenanceWindow {
	offset = (offset%(7*day) + 7*day) % (7 * day)
	clock := time.Time{}.Add(offset).Format(time.TimeOnly)
	return MaintenanceWindow{fmt.Sprintf("%.3s %s", weekdays[offset/day], strings.TrimSuffix(clock, ":00")), length.Round(time.Second).Hours()}
}

// Offset returns how long after Monday 00:00 UTC the window opens.
func (w MaintenanceWindow) Offset() time.Duration {
	offset, _ := parseWeekTime(w.Start)
	return offset
}

// Length returns how long the window stays open.
func (w MaintenanceWindow) Length() time.Duration {
	return time.Duration(math.Round(w.Hours*time.Hour.Seconds())) * time.Second
}

// parseWeekTime reads "Sun 02:00", and also the likes of "sunday 2:00:30 UTC".
func parseWeekTime(text string) (offset time.Duration, ok bool) {
	words := strings.FieldsFunc(strings.TrimSuffix(strings.ToUpper(text), "UTC"), yamlfile.IsSpace)
	if len(words) != 2 || len(words[0]) < len("Sun") {
		return 0, false
	}
	days := slices.IndexFunc(weekdays, func(name string) bool { return strings.HasPrefix(strings.ToUpper(name), words[0]) })
	clock, err := time.Parse("15:04", words[1])
	if err != nil {
		clock, err = time.Parse(time.TimeOnly, words[1])
	}
	return time.Duration(days)*day + clock.Sub(clock.Truncate(day)), days >= 0 && err == nil
}

func (l *loader) readWindow(window field, s *Settings) {
	if yamlfile.Resolve(window.Value).Kind != yaml.MappingNode {
		s.MaintenanceWindow = &MaintenanceWindow{}
		return
	}
	var (
		offset, length time.Duration
		hasStart       bool
	)
	fields := l.knownFields(window, Cluster)
	for _, f := range fields {
		switch f.Name() {
		case "start":
			if offset, hasStart = parseWeekTime(f.text()); !hasStart {
				l.reportShape(f)
			}
		case "hours":
			if length, _ = time.ParseDuration(yamlfile.Trim(f.text()) + "h"); length < time.Second {
				l.reportShape(f)
			}
		}
	}
	l.needKeys(window, fields, "start", "hours")
	if hasStart && length >= time.Second {
		s.MaintenanceWindow = new(NewMaintenanceWindow(offset, length))
	}
}

func windowNode(s *Settings) *yaml.Node {
	switch w := s.MaintenanceWindow; {
	case w == nil:
		return nil
	case *w == MaintenanceWindow{}:
		return yamlfile.Plain(noWindow)
	default:
		mapping := yamlfile.Mapping(yaml.FlowStyle)
		add(mapping, "start", yamlfile.Plain(w.Start))
		add(mapping, "hours", yamlfile.Plain(strconv.FormatFloat(w.Hours, 'f', -1, 64)))
		return mapping
	}
}

func windowTexts(live, desired *Settings) (from, to string) {
	return nodeText(windowNode(live)), nodeText(windowNode(desired))
}
