// Command tool prints the path of each pinned tool that it is given, building it first if need be.
package main

import (
	"context"
	"fmt"
	"os"

	"rtfit.dev/rtfit/hack/toolbox"
)

func main() {
	for _, name := range os.Args[1:] {
		path, err := toolbox.Path(context.Background(), toolbox.Tool(name))
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		fmt.Println(path)
	}
}
