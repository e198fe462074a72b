package testkit

import (
	"runtime/debug"
	"slices"
)

// RaceDetector reports whether the tests were built with it. It makes sync.Pool drop
// items on purpose, so that calls into C allocate.
func RaceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
