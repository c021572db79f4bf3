// Package e2e holds whole-product scenarios: the tocsin binary, a real Asterisk
// for each, real databases, and simulated phones that check what they hear.
package e2e

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"testing"

	"tocsin/internal/testbed"
)

var (
	binary  string
	mariadb *testbed.MariaDB // shared; each scenario has a database of its own
)

func TestMain(m *testing.M) {
	// Scenarios mostly wait for audio, so more can run at once than there are cores.
	if err := flag.Set("test.parallel", "6"); err != nil {
		panic(err)
	}
	flag.Parse()
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) error {
	dir, err := os.MkdirTemp("", "tocsin-e2e-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	binary = filepath.Join(dir, "tocsin")
	build := []string{"build", "-o", binary}
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		build = append(build, "-race")
		// The race detector would add a second to every command.
		if err := os.Setenv("GORACE", "atexit_sleep_ms=0"); err != nil {
			return err
		}
	}
	if output, err := exec.Command("go", append(build, "tocsin/cmd/tocsin")...).CombinedOutput(); err != nil {
		return fmt.Errorf("building tocsin: %w\n%s", err, output)
	}
	if mariadb, err = testbed.StartMariaDB(context.Background(), dir); err != nil {
		return err
	}
	defer mariadb.Close()
	m.Run()
	return nil
}
