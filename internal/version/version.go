// Package version tells which build of rtfit is running.
package version

import "runtime/debug"

// stamped is set by the linker: -X rtfit.dev/rtfit/internal/version.stamped=v1.2.3.
var stamped string

// String returns the version stamped by make, else the one that Go derived from the checkout, else "dev".
func String() string {
	if stamped != "" {
		return stamped
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}
