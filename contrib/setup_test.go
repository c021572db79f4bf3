package contrib

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// setUp runs the script on a pretend system, whose PATH holds only the named
// programs and so no package manager.
func setUp(t *testing.T, root string, programs []string, args ...string) (string, error) {
	t.Helper()
	bin := t.TempDir()
	for _, name := range programs {
		writeProgram(t, filepath.Join(bin, name))
	}
	cmd := exec.Command("sh", append([]string{"-c", SetupScript, "tocsin-setup"}, args...)...)
	cmd.Dir = t.TempDir()
	cmd.Env = []string{"PATH=" + bin, "HOME=" + cmd.Dir, "TOCSIN_ASTERISK_ROOT=" + root}
	output, err := cmd.CombinedOutput()
	return string(output), err
}

func writeProgram(t *testing.T, path string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"), 0o755); err != nil {
		t.Fatal(err)
	}
}

func asteriskRoot(t *testing.T, program string) string {
	t.Helper()
	root := filepath.Join(t.TempDir(), "my asterisk")
	writeProgram(t, filepath.Join(root, program))
	return root
}

func TestSetUpIsSilentWhenNothingIsMissing(t *testing.T) {
	for _, program := range []string{"usr/sbin/asterisk", "sbin/asterisk"} {
		if output, err := setUp(t, asteriskRoot(t, program), []string{"espeak-ng"}); err != nil || output != "" {
			t.Errorf("with %s: %v: %s", program, err, output)
		}
	}
}

func TestSetUpSaysWhatIsWrong(t *testing.T) {
	root := asteriskRoot(t, "sbin/asterisk")
	for want, c := range map[string]struct {
		root string
		args []string
	}{
		"neither usr/sbin/asterisk nor sbin/asterisk": {root: t.TempDir()},
		"the only option is --tests":                  {root, []string{"--test"}},
		"then try again:\n  - espeak-ng\n":            {root: root},
		"Chromium or Chrome":                          {root, []string{"--tests"}},
		"Node.js 18.18 or later":                      {root, []string{"--tests"}},
		"MariaDB's client":                            {root, []string{"--tests"}},
	} {
		if output, err := setUp(t, c.root, nil, c.args...); err == nil || !strings.Contains(output, want) {
			t.Errorf("got %v and %q, want a failure with %q", err, output, want)
		}
	}
}
