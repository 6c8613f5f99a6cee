// Command rtfit proves whether the task sets in manifests meet their deadlines.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"rtfit.dev/rtfit/internal/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := cli.Run(ctx, os.Args, cli.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr})
	stop()
	os.Exit(int(status))
}
