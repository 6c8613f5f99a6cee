package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// epoch is the age of every file in an archive, so that one commit always gives the same checksums.
var epoch = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// member is a file in an archive.
type member struct {
	name string
	mode fs.FileMode
	data []byte
}

func (r *release) writeArchives(ctx context.Context) error {
	extras, err := r.extras()
	if err != nil {
		return err
	}
	for _, platform := range r.platforms {
		system, architecture, _ := strings.Cut(platform, "/")
		if system == "" || architecture == "" {
			return fmt.Errorf("the platform %q must be GOOS/GOARCH, such as linux/amd64", platform)
		}
		program, extension, pack := member{name: "rtfit", mode: 0o755}, "tar.gz", packTar
		if system == "windows" {
			program.name, extension, pack = "rtfit.exe", "zip", packZip
		}
		fmt.Println("Building rtfit for", platform)
		if program.data, err = r.compile(ctx, system, architecture); err != nil {
			return err
		}
		var archive bytes.Buffer
		if err := pack(&archive, append([]member{program}, extras...)); err != nil {
			return err
		}
		name := fmt.Sprintf("rtfit_%s_%s_%s.%s", strings.TrimPrefix(r.version, "v"), system, architecture, extension)
		if err := os.WriteFile(filepath.Join(r.out, name), archive.Bytes(), 0o644); err != nil {
			return err
		}
	}
	return nil
}

func (r *release) compile(ctx context.Context, system, architecture string) ([]byte, error) {
	path := filepath.Join(r.scratch, "rtfit-"+system+"-"+architecture)
	err := r.run(ctx, []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + architecture},
		"go", "build", "-trimpath="+strconv.FormatBool(r.trimPath),
		"-ldflags", "-s -w -X rtfit.dev/rtfit/internal/version.stamped="+r.version, "-o", path, "./cmd/rtfit")
	if err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// extras returns what every archive holds beside the program: the manual, and samples to try it on.
func (r *release) extras() ([]member, error) {
	var members []member
	checkout := os.DirFS(r.root)
	for _, pattern := range []string{"README.md", "LICENSE*", "docs/*.md", "docs/images/*", "config/samples/*.yaml"} {
		names, err := fs.Glob(checkout, pattern)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			data, err := fs.ReadFile(checkout, name)
			if err != nil {
				return nil, err
			}
			members = append(members, member{name: name, mode: 0o644, data: data})
		}
	}
	return members, nil
}

func packTar(w io.Writer, members []member) error {
	compressor := gzip.NewWriter(w)
	archive := tar.NewWriter(compressor)
	for _, m := range members {
		if err := archive.WriteHeader(&tar.Header{Name: m.name, Mode: int64(m.mode), Size: int64(len(m.data)), ModTime: epoch}); err != nil {
			return err
		}
		if _, err := archive.Write(m.data); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressor.Close())
}

func packZip(w io.Writer, members []member) error {
	archive := zip.NewWriter(w)
	for _, m := range members {
		header := &zip.FileHeader{Name: m.name, Method: zip.Deflate, Modified: epoch}
		header.SetMode(m.mode)
		file, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := file.Write(m.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
