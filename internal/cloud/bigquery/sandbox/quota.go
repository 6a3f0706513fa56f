package sandbox

import "time"

// A quota limits the calls in any one minute.
type quota struct {
	metric    string
	perMinute int
	recent    []time.Time
}

// quotas holds the quota of each route that has its own, and under "" that of
// all calls.
type quotas map[string]*quota

func newQuotas() quotas {
	return quotas{
		"":                         {metric: "Requests", perMinute: 6000},
		"POST folders/*:move":      {metric: "Folder move requests", perMinute: 6},
		"POST repositories/*:move": {metric: "File move requests", perMinute: 60},
	}
}

func (s *Server) charge(route string) *status {
	if !s.opts.Quotas {
		return nil
	}
	if err := s.quotas[""].take(); err != nil {
		return err
	}
	if q := s.quotas[route]; q != nil {
		return q.take()
	}
	return nil
}

func (q *quota) take() *status {
	now := time.Now()
	for len(q.recent) > 0 && now.Sub(q.recent[0]) >= time.Minute {
		q.recent = q.recent[1:]
	}
	if len(q.recent) >= q.perMinute {
		return resourceExhausted.because("Quota exceeded for quota metric '%s' and its limit of %d per minute.", q.metric, q.perMinute)
	}
	q.recent = append(q.recent, now)
	return nil
}
