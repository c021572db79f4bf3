package asterisk

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// prefix lays out a `make install` tree whose program only tells its version.
func prefix(t *testing.T, version string) string {
	root := filepath.Join(t.TempDir(), "opt [new]")
	for _, dir := range []string{"sbin", "lib/asterisk/modules", "var/lib/asterisk/documentation"} {
		if err := os.MkdirAll(filepath.Join(root, dir), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(filepath.Join(root, "sbin/asterisk"), []byte("#!/bin/sh\necho Asterisk "+version), 0o700); err != nil {
		t.Fatal(err)
	}
	return root
}

func TestLocateReadsAnInstallPrefix(t *testing.T) {
	root := prefix(t, "22.10.0")
	found, err := Locate(t.Context(), root)
	if err != nil || found.Version != "22.10.0" || found.DataDir != root+"/var/lib/asterisk" || found.ModuleDir != root+"/lib/asterisk/modules" {
		t.Fatalf("got %+v, %v", found, err)
	}
	if _, err := found.Modules(); err == nil || !strings.Contains(err.Error(), "chan_pjsip") {
		t.Errorf("missing modules: %v", err)
	}
}

func TestLocateRefusesWhatIsTooOld(t *testing.T) {
	for version, usable := range map[string]bool{"13.38.3": false, "certified/13.21-cert6": false, "certified-20.7-cert4": true, "GIT-master-f0c1c1a": true} {
		if _, err := Locate(t.Context(), prefix(t, version)); (err == nil) != usable {
			t.Errorf("%s: %v", version, err)
		}
	}
}
