// Package reference gives tests the sample files that are kept outside the
// repository, in the directory that TOCSIN_SHARED names.
package reference

import (
	"os"
	"path/filepath"
	"testing"
)

const variable = "TOCSIN_SHARED"

// Present reports whether the files have been named.
func Present() bool { return os.Getenv(variable) != "" }

// Path returns where a file such as "examples/residence.yaml" is. It skips the
// test if TOCSIN_SHARED is not set.
func Path(t testing.TB, name string) string {
	t.Helper()
	if !Present() {
		t.Skip("TOCSIN_SHARED does not name the reference files")
	}
	return filepath.Join(os.Getenv(variable), name)
}

// Read returns the file at Path.
func Read(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}
