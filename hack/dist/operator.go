package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"rtfit.dev/rtfit/hack/toolbox"
)

// The image that the chart and config/default name in the checkout.
const (
	builtInRepository = "localhost/rtfit-operator"
	builtInImage      = builtInRepository + ":dev"
)

var (
	taggedImage     = regexp.MustCompile(`^([^@\s]+):([\w][\w.-]*)$`)
	semanticVersion = regexp.MustCompile(`^v?\d+\.\d+\.\d+([-+].*)?$`)
)

func (r *release) packageChart(ctx context.Context) error {
	image := taggedImage.FindStringSubmatch(r.image)
	if image == nil {
		return fmt.Errorf("the image %q must be repository:tag, as in IMAGE=registry.example.com/rtfit-operator:v1.2.3", r.image)
	}
	repository, tag := image[1], image[2]
	helm, err := toolbox.Path(ctx, toolbox.Helm)
	if err != nil {
		return err
	}
	chart := filepath.Join(r.scratch, "rtfit")
	if err := os.CopyFS(chart, os.DirFS(filepath.Join(r.root, "charts", "rtfit"))); err != nil {
		return err
	}
	values := filepath.Join(chart, "values.yaml")
	if err := copyReplacing(values, values, "repository: "+builtInRepository, "repository: "+repository); err != nil {
		return err
	}
	args := []string{"package", chart, "--destination", r.out, "--app-version", tag}
	// Before the first tag the version is a commit, which helm refuses: the chart then keeps its own.
	if semanticVersion.MatchString(r.version) {
		args = append(args, "--version", strings.TrimPrefix(r.version, "v"))
	}
	return r.run(ctx, nil, helm, args...)
}

func (r *release) writeInstall(ctx context.Context) error {
	kustomize, err := toolbox.Path(ctx, toolbox.Kustomize)
	if err != nil {
		return err
	}
	install := filepath.Join(r.out, "install.yaml")
	if err := r.run(ctx, nil, kustomize, "build", "config/default", "--output", install); err != nil {
		return err
	}
	return copyReplacing(install, install, "image: "+builtInImage, "image: "+r.image)
}
