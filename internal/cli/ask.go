package cli

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"strings"
)

// ask reports whether the person at the terminal answers yes.
func (a *app) ask(ctx context.Context, question string) bool {
	fmt.Fprintf(a.log.Out, "\n%s Type yes to go on: ", question)
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n') // an error is no "yes" either
		answer <- line
	}()
	select {
	case line := <-answer:
		return strings.EqualFold(strings.TrimSpace(line), "yes")
	case <-ctx.Done():
		return false
	}
}
