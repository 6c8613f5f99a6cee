package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"testing"
)

// The black-box test of a release unpacks only this machine's archive, which is no zip.
func TestZipHoldsItsMembers(t *testing.T) {
	members := []member{{"rtfit.exe", 0o755, []byte("program")}, {"docs/cli.md", 0o644, []byte("manual")}}
	var packed bytes.Buffer
	if err := packZip(&packed, members); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	if err != nil {
		t.Fatal(err)
	}
	for i, m := range members {
		data, err := fs.ReadFile(archive, m.name)
		if mode := archive.File[i].Mode(); err != nil || !bytes.Equal(data, m.data) || mode != m.mode {
			t.Errorf("%s: got %q, %s, %v; want %q, %s", m.name, data, mode, err, m.data, m.mode)
		}
	}
}
