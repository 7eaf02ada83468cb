// Package build says which Lockstep this program is.
package build

import "runtime/debug"

// version is set by the linker in a release.
var version string

// Version is the release's, such as v1.2.0; or else what Go noted of the source; or else "devel".
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
