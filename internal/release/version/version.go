// Package version names the build of the running program.
package version

import "runtime/debug"

// name is set by release builds:
//
//	-ldflags "-X github.com/cgsweep/cgsweep/internal/release/version.name=v1.0.0"
var name string

// String returns the name of this build.
func String() string {
	if name != "" {
		return name
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
