package reconcile

import (
	"time"

	"github.com/orgtree/orgtree/schema"
)

// moveInterval is the time between two moves of a kind that its quota demands.
func moveInterval(kind schema.KindRules) time.Duration {
	if kind.MovesPerMinute == 0 {
		return 0
	}
	return time.Minute / time.Duration(kind.MovesPerMinute)
}

// duration plays the steps through as if the quotas were all that takes time.
func duration(steps []Step, rules *schema.Rules) time.Duration {
	var total time.Duration
	starts := make([]time.Duration, len(steps))
	nextMove := map[schema.Kind]time.Duration{}
	for i, step := range steps {
		for _, number := range step.DependsOn {
			starts[i] = max(starts[i], starts[number-1])
		}
		if step.Action == schema.ActionMove {
			starts[i] = max(starts[i], nextMove[step.Kind])
			nextMove[step.Kind] = starts[i] + moveInterval(rules.Kinds[step.Kind])
		}
		total = max(total, starts[i])
	}
	return total
}
