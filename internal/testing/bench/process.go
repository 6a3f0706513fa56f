package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// command prepares a program to run in dir. It inherits almost nothing from
// the environment, where a real key or endpoint may be set.
func command(ctx context.Context, dir, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = dir
	cmd.Env = []string{"HOME=" + dir}
	for _, name := range []string{"PATH", "TMPDIR", "TEMP", "SYSTEMROOT"} {
		if value, ok := os.LookupEnv(name); ok {
			cmd.Env = append(cmd.Env, name+"="+value)
		}
	}
	// An interrupt lets Terraform stop its provider, which a kill would orphan.
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.WaitDelay = 10 * time.Second
	return cmd
}

// A process is what one run of a program took.
type process struct {
	wall time.Duration
	// memory is the peak of the program and its children together, in bytes.
	// It is zero on systems other than Linux.
	memory int
	// failure is nil if the program exited with 0, and otherwise has its output.
	failure error
}

// execute runs cmd. Its error means that the program did not get to run its course.
func execute(ctx context.Context, cmd *exec.Cmd) (process, error) {
	var output bytes.Buffer
	cmd.Stdout, cmd.Stderr = &output, &output
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return process{}, err
	}
	exited, peak := make(chan struct{}), make(chan int)
	go func() { peak <- watchMemory(strconv.Itoa(cmd.Process.Pid), exited) }()
	err := cmd.Wait()
	p := process{wall: time.Since(start)}
	close(exited)
	p.memory = <-peak

	if _, ok := errors.AsType[*exec.ExitError](err); ok {
		p.failure = fmt.Errorf("%s %s: %w\n%s", filepath.Base(cmd.Path), cmd.Args[1], err, &output)
		return p, ctx.Err()
	}
	return p, err
}

// watchMemory samples, because the kernel's own account will not do: it gives
// the largest process instead of the sum, and starts a child at its parent's size.
func watchMemory(pid string, exited <-chan struct{}) (peak int) {
	start := time.Now()
	for {
		peak = max(peak, familyMemory(pid))
		// Each sample is a high-water mark, so a long run needs few.
		select {
		case <-exited:
			return peak
		case <-time.After(min(time.Millisecond+time.Since(start)/50, 100*time.Millisecond)):
		}
	}
}

// familyMemory adds up the peak resident memory of a process and its
// descendants. Those that it cannot read have just exited.
func familyMemory(pid string) int {
	kib, _ := strconv.Atoi(strings.TrimSuffix(procField("/proc/"+pid+"/status", "VmHWM"), " kB"))
	total := kib << 10
	lists, _ := filepath.Glob("/proc/" + pid + "/task/*/children")
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for child := range strings.FieldsSeq(string(children)) {
			total += familyMemory(child)
		}
	}
	return total
}

// procField returns the value of a "name: value" line in one of Linux's /proc
// files, or nothing.
func procField(file, name string) string {
	data, _ := os.ReadFile(file)
	for line := range strings.Lines(string(data)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
