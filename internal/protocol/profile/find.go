package profile

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"tocsin/internal/yamlfile"
)

// reserved names the protocol that is code, not a profile.
const reserved = "contact-id"

//go:embed builtin/*.yaml
var builtin embed.FS

var (
	namePattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$`)
	extensions  = []string{".yaml", ".yml"}
)

// Find returns the profile in dir/NAME.yaml or dir/NAME.yml, or else the
// built-in one of that name. The directory may be "" or missing.
func Find(name, dir string) (*Profile, error) {
	if !namePattern.MatchString(name) {
		return nil, fmt.Errorf("%.50q is not a profile's name, which is up to 40 letters, digits, - and _", name)
	}
	if name == reserved {
		return nil, fmt.Errorf("%s is built into Tocsin, and cannot be the name of a profile", reserved)
	}
	for _, extension := range extensions {
		if dir == "" {
			break
		}
		path := filepath.Join(dir, name+extension)
		data, err := yamlfile.Read(path)
		if err == nil {
			return Parse(path, data)
		}
		if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	if data, ok := Source(name); ok {
		return Parse(name+".yaml", data)
	}
	return nil, fmt.Errorf("there is no profile %q; there are %s", name, strings.Join(Names(dir), ", "))
}

// Names lists the built-in profiles and those in dir, in order.
func Names(dir string) []string {
	files, _ := builtin.ReadDir("builtin")
	own, _ := os.ReadDir(dir) // Find reports a directory that cannot be read
	var names []string
	for _, file := range slices.Concat(files, own) {
		extension := filepath.Ext(file.Name())
		name := strings.TrimSuffix(file.Name(), extension)
		if slices.Contains(extensions, extension) && namePattern.MatchString(name) && name != reserved && !file.IsDir() {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Source returns the YAML of a built-in profile.
func Source(name string) ([]byte, bool) {
	data, err := builtin.ReadFile("builtin/" + name + ".yaml")
	return data, err == nil
}
