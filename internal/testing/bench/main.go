// Bench measures orgtree against a sandbox of CockroachDB Cloud, and prints the
// figures as Markdown. Given Terraform's provider for that service, it measures
// Terraform on the same work. All traffic stays on loopback.
//
//	go run ./internal/testing/bench [-provider FILE [-terraform FILE]] [-keep DIR]
//
// docs/performance.md explains the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"time"
)

func main() {
	provider := flag.String("provider", "", "also measure Terraform, with this "+providerName+" `file`")
	terraform := flag.String("terraform", "terraform", "the Terraform `program`")
	keep := flag.String("keep", "", "leave the generated files and the logs of failures in this new `folder`")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*provider, *terraform, *keep); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(provider, terraformBinary, keep string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := workDir(keep)
	if err != nil {
		return err
	}
	if keep == "" {
		defer os.RemoveAll(dir)
	}

	b := benchmark{dir: dir, latency: 50 * time.Millisecond, rate: 10, repeats: 5, log: os.Stderr}
	setup := fmt.Sprintf("%s, %s/%s, %d cores", time.Now().UTC().Format(time.DateOnly), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	if cpu := procField("/proc/cpuinfo", "model name"); cpu != "" {
		setup += " of " + cpu
	}
	setup += "; orgtree built with " + runtime.Version()
	if provider != "" {
		peer, err := findTerraform(dir, terraformBinary, provider)
		if err != nil {
			return err
		}
		version, err := peer.version(ctx)
		if err != nil {
			return err
		}
		b.peer, setup = peer, setup+"; "+version
	}

	r, err := b.run(ctx)
	if err != nil {
		return err
	}
	fmt.Printf("Measured on %s.\n%s\n", setup, r.markdown())
	if !r.ours.faultless() {
		return errors.New("orgtree failed, leaked or had a call refused; -keep saves what it printed")
	}
	return nil
}

func workDir(keep string) (string, error) {
	if keep == "" {
		return os.MkdirTemp("", "orgtree-bench-")
	}
	if err := os.Mkdir(keep, 0o755); err != nil {
		return "", err
	}
	return filepath.Abs(keep)
}
