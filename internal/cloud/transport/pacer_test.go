package transport

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// arrivals makes calls all at once through a pacer. Each takes an uneven time to
// reach the server, and then latency to be answered.
func arrivals(t *testing.T, rate float64, calls int, latency time.Duration) []time.Duration {
	p, start, random := newPacer(rate), time.Now(), rand.New(rand.NewPCG(1, 2))
	times := make([]time.Duration, calls)
	var wg sync.WaitGroup
	for i := range times {
		flight := time.Duration(random.Int64N(int64(min(latency, longestFlight))))
		wg.Go(func() {
			turn, err := p.wait(t.Context())
			if err != nil {
				t.Error(err)
				return
			}
			turn.sent()
			times[i] = time.Since(start) + flight
			time.Sleep(latency)
			turn.arrived()
		})
	}
	wg.Wait()
	slices.Sort(times)
	return times
}

func TestNoSecondHoldsMoreThanTheRateAndLittleTimeIsLost(t *testing.T) {
	for _, latency := range []time.Duration{time.Millisecond, 50 * time.Millisecond, 5 * time.Second} {
		t.Run(fmt.Sprint(latency), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				times := arrivals(t, 10, 300, latency)
				for i := 10; i < len(times); i++ {
					if times[i]-times[i-10] < time.Second {
						t.Fatalf("11 calls between %s and %s", times[i-10], times[i])
					}
				}
				if times[9] > longestFlight || times[299] > 30*time.Second*115/100 {
					t.Errorf("the 10th call came after %s and the 300th after %s", times[9], times[299])
				}
			})
		})
	}
}

func TestARateMayBeAFraction(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		if last := arrivals(t, 0.5, 3, time.Millisecond)[2]; last.Round(time.Second) != 4*time.Second {
			t.Errorf("the third call came after %s", last)
		}
	})
}
