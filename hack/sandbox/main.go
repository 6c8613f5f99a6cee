// Command sandbox runs a real API server and the operator until Ctrl-C, for the user's own kubectl commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"rtfit.dev/rtfit/hack/localcluster"
)

const instructions = `
The sandbox is up. In another terminal, from %s:

  export KUBECONFIG=$PWD/bin/sandbox.kubeconfig
  bin/kubectl apply -f config/samples
  bin/kubectl get rtts

The operator logs to %s. Ctrl-C stops everything.
`

func main() {
	os.Exit(localcluster.Show(func(ctx context.Context, cluster *localcluster.Cluster, operator *localcluster.Operator) error {
		if err := cluster.WriteKubeconfig(filepath.Join(cluster.Root, "bin", "sandbox.kubeconfig"), cluster.Config.BearerToken); err != nil {
			return err
		}
		kubectl := filepath.Join(cluster.Root, "bin", "kubectl")
		// KUBEBUILDER_ASSETS may name this very folder.
		if kubectl != cluster.KubectlPath {
			if err := os.Remove(kubectl); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			if err := os.Symlink(cluster.KubectlPath, kubectl); err != nil {
				return err
			}
		}
		fmt.Printf(instructions, cluster.Root, operator.LogPath)
		select {
		case <-ctx.Done():
			return nil
		case <-operator.Exited():
			return fmt.Errorf("the operator ended:\n%s", operator.LogTail())
		}
	}))
}
