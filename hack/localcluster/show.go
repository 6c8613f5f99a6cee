package localcluster

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
)

// Show is the main function of the demo and the sandbox. It starts a cluster with rtfit installed and running,
// saying what it does, calls use, and cleans up. The context ends at Ctrl-C. It returns the exit status.
func Show(use func(context.Context, *Cluster, *Operator) error) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	err := show(ctx, use)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "Interrupted.")
	default:
		fmt.Fprintln(os.Stderr, err)
	}
	return 1
}

func show(ctx context.Context, use func(context.Context, *Cluster, *Operator) error) error {
	fmt.Println("Compiling rtfit-operator.")
	path, err := BuildOperator(ctx)
	if err != nil {
		return err
	}
	fmt.Println("Starting etcd and kube-apiserver on loopback.")
	cluster, err := Start(ctx)
	if err != nil {
		return err
	}
	defer func() {
		cluster.Stop()
		fmt.Println("\nStopped the operator, kube-apiserver and etcd, and removed their data.")
	}()
	fmt.Println("Installing config/default, and starting the operator as its ServiceAccount.")
	if err := cluster.Install(ctx); err != nil {
		return err
	}
	operator, err := cluster.StartOperator(ctx, path)
	if err != nil {
		return err
	}
	return use(ctx, cluster, operator)
}
