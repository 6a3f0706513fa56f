package parallel

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
)

var errFirst, errSecond = errors.New("first"), errors.New("second")

func TestEachStopsAtAnError(t *testing.T) {
	calls := 0
	err := Each(t.Context(), 100, 1, func(context.Context, int) error {
		calls++
		return errFirst
	})
	// The second call may be waiting for its turn when the first one fails.
	if !errors.Is(err, errFirst) || calls > 2 {
		t.Errorf("%v after %d calls", err, calls)
	}
}

func TestEachIsNotDoneIfItWasCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Each(ctx, 1, 1, func(context.Context, int) error { return nil }); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestAllReportsErrorsInTheOrderGiven(t *testing.T) {
	secondFailed := make(chan struct{})
	err := All(
		func() error { <-secondFailed; return errFirst },
		func() error { close(secondFailed); return errSecond },
	)
	if !errors.Is(err, errFirst) {
		t.Error(err)
	}
}

func faultyJob() error { panic("a fault") }

func TestAPanicReachesTheCallerWithItsStack(t *testing.T) {
	for name, run := range map[string]func() error{
		"All":  func() error { return All(func() error { return errFirst }, faultyJob) },
		"Each": func() error { return Each(t.Context(), 3, 2, func(context.Context, int) error { return faultyJob() }) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if report := fmt.Sprint(recover()); !strings.HasPrefix(report, "a fault\n") || !strings.Contains(report, "faultyJob") {
					t.Errorf("recovered %q", report)
				}
			}()
			t.Errorf("returned %v", run())
		})
	}
}
