// Command dist builds the files of a release: the CLI's archives, the chart, install.yaml,
// the JSON Schema and their checksums.
package main

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"rtfit.dev/rtfit/hack/toolbox"
)

const (
	schemaFile   = "integrations/schema/realtimetaskset_v1alpha1.json"
	checksumFile = "checksums.txt"
)

type release struct {
	version string
	// image is the operator's, as repository:tag.
	image string
	// platforms are written GOOS/GOARCH.
	platforms []string
	trimPath  bool
	// root is the top of the checkout. out gets the files, and scratch is removed at the end.
	root, out, scratch string
}

func main() {
	var r release
	flag.StringVar(&r.version, "version", "dev", "the version to stamp")
	flag.StringVar(&r.image, "image", builtInImage, "the operator's image, as repository:tag")
	flag.BoolVar(&r.trimPath, "trimpath", true, "keep this machine's paths out of the programs, at the cost of compiling everything anew")
	flag.StringVar(&r.out, "out", "", "a new folder to fill, in place of dist in the checkout")
	platforms := flag.String("platforms", "linux/amd64", "GOOS/GOARCH pairs, with commas between them")
	flag.Parse()
	r.platforms = strings.Split(*platforms, ",")
	if err := r.build(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func (r *release) build(ctx context.Context) (err error) {
	if r.root, err = toolbox.Root(); err != nil {
		return err
	}
	if r.out == "" {
		r.out = filepath.Join(r.root, "dist")
		// Files of an earlier version would be listed among the checksums.
		if err := os.RemoveAll(r.out); err != nil {
			return err
		}
	}
	if r.out, err = filepath.Abs(r.out); err != nil {
		return err
	}
	if err := os.Mkdir(r.out, 0o755); err != nil {
		return err
	}
	if r.scratch, err = os.MkdirTemp("", "rtfit-dist-"); err != nil {
		return err
	}
	defer os.RemoveAll(r.scratch)

	for _, step := range []func(context.Context) error{r.packageChart, r.writeInstall, r.writeArchives} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	if err := copyReplacing(filepath.Join(r.root, schemaFile), filepath.Join(r.out, filepath.Base(schemaFile)), "", ""); err != nil {
		return err
	}
	return r.writeChecksums()
}

// writeChecksums writes the format of sha256sum.
func (r *release) writeChecksums() error {
	entries, err := os.ReadDir(r.out)
	if err != nil {
		return err
	}
	var list []byte
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(r.out, entry.Name()))
		if err != nil {
			return err
		}
		list = fmt.Appendf(list, "%x  %s\n", sha256.Sum256(data), entry.Name())
	}
	fmt.Printf("%s now holds %s and:\n%s", r.out, checksumFile, list)
	return os.WriteFile(filepath.Join(r.out, checksumFile), list, 0o644)
}

// run runs a program at the top of the checkout.
func (r *release) run(ctx context.Context, environment []string, program string, args ...string) error {
	command := exec.CommandContext(ctx, program, args...)
	command.Dir, command.Env = r.root, append(os.Environ(), environment...)
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", command, err, output)
	}
	return nil
}

// copyReplacing copies a file that must contain old, and replaces that.
func copyReplacing(from, to, old, with string) error {
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if !strings.Contains(string(data), old) {
		return fmt.Errorf("%s lacks %q", from, old)
	}
	return os.WriteFile(to, []byte(strings.ReplaceAll(string(data), old, with)), 0o644)
}
