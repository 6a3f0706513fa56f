package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

type report struct {
	rate int
	ours score
	// theirs is nil if orgtree ran alone.
	theirs *score
}

func (r report) scores() []score {
	if r.theirs == nil {
		return []score{r.ours}
	}
	return []score{r.ours, *r.theirs}
}

func (r report) markdown() string {
	return table("Full organization", r.fullRows()) + table("Small reorganizations", r.smallRows())
}

func (r report) fullRows() [][]string {
	rows := [][]string{{"Job", "Tool", "Calls", "Throttled", "Time", "Calls need", "Ratio", "Peak memory", "Outcome"}}
	for _, k := range tasks {
		for _, s := range r.scores() {
			if s.full[k] == nil {
				continue
			}
			t := s.full[k].summary()
			need, ratio := "", ""
			if k.job == apply {
				need, ratio = seconds(r.need(t)), fmt.Sprintf("%.2f", r.ratio(t))
			}
			rows = append(rows, []string{
				k.title, s.tool, fmt.Sprint(t.calls), fmt.Sprint(t.throttled),
				seconds(t.wall), need, ratio, megabytes(t.memory), t.outcome(),
			})
		}
	}
	return rows
}

// need is the time that the accepted calls take at the rate limit.
func (r report) need(t trial) time.Duration {
	return time.Duration(t.calls-t.throttled) * time.Second / time.Duration(r.rate)
}

func (r report) ratio(t trial) float64 { return t.wall.Seconds() / r.need(t).Seconds() }

func (r report) smallRows() [][]string {
	rows := [][]string{{"Reorganization", "Tool", "Applies", "Refused calls", "Ended right", "Leaked"}}
	for i, small := range smallScenarios() {
		title := small.name
		for _, s := range r.scores() {
			ts := s.small[i]
			rows = append(rows, []string{
				title, s.tool,
				ts.span(func(t trial) int { return t.attempts }),
				ts.span(func(t trial) int { return t.refused }),
				ts.share(func(t trial) bool { return t.right }),
				ts.share(func(t trial) bool { return t.leaked }),
			})
			title = ""
		}
	}
	return rows
}

// trials are repeats of one job. There is at least one.
type trials []trial

// summary has the median time, and the worst of everything else.
func (ts trials) summary() trial {
	byTime := slices.SortedFunc(slices.Values(ts), func(a, b trial) int { return cmp.Compare(a.wall, b.wall) })
	s := byTime[len(ts)/2]
	for _, t := range ts {
		s.attempts, s.memory = max(s.attempts, t.attempts), max(s.memory, t.memory)
		s.calls, s.throttled, s.refused = max(s.calls, t.calls), max(s.throttled, t.throttled), max(s.refused, t.refused)
		s.succeeded, s.right, s.leaked = s.succeeded && t.succeeded, s.right && t.right, s.leaked || t.leaked
	}
	return s
}

func (ts trials) span(figure func(trial) int) string {
	low, high := figure(ts[0]), figure(ts[0])
	for _, t := range ts {
		low, high = min(low, figure(t)), max(high, figure(t))
	}
	if low == high {
		return fmt.Sprint(low)
	}
	return fmt.Sprintf("%d to %d", low, high)
}

func (ts trials) share(holds func(trial) bool) string {
	count := 0
	for _, t := range ts {
		if holds(t) {
			count++
		}
	}
	return fmt.Sprintf("%d of %d", count, len(ts))
}

func (t trial) outcome() string {
	text := "done"
	switch {
	case !t.succeeded:
		text = fmt.Sprintf("failed %d times", t.attempts)
	case !t.right:
		text = "wrong end state"
	case t.attempts > 1:
		text = fmt.Sprintf("done at attempt %d", t.attempts)
	}
	if t.leaked {
		text += ", leaked"
	}
	return text
}

func seconds(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%d ms", d.Milliseconds())
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

func megabytes(bytes int) string {
	if bytes == 0 {
		return "not measured"
	}
	return fmt.Sprintf("%.0f MB", float64(bytes)/1e6)
}

// table takes its header from the first row.
func table(title string, rows [][]string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n### %s\n\n", title)
	for i, row := range rows {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintf(&text, "%s|\n", strings.Repeat("|---", len(row)))
		}
	}
	return text.String()
}
