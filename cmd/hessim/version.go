package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"runtime/debug"
)

const release = "0.1.0"

func buildSetting(key string) string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == key {
				return s.Value
			}
		}
	}
	return ""
}

// version is the release, with the commit if the build recorded one.
func version() string {
	if commit := buildSetting("vcs.revision"); commit != "" {
		return fmt.Sprintf("%s (%.12s)", release, commit)
	}
	return release
}

// buildID changes whenever the code does: it is the commit of a clean checkout,
// and otherwise a digest of the program.
func buildID() string {
	if buildSetting("vcs.modified") == "false" {
		return version()
	}
	path, _ := os.Executable()
	program, _ := os.ReadFile(path) // failing that, the release must do
	return fmt.Sprintf("%s %x", release, sha256.Sum256(program))
}
