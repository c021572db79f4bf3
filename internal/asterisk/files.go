package asterisk

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"tocsin/dialplan"
)

// WriteFiles puts files in dir, and returns the names of those that changed.
// They hold secrets, so only their owner can read them.
func WriteFiles(dir string, files dialplan.Files) ([]string, error) {
	var changed []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		wrote, err := writeIfChanged(filepath.Join(dir, name), files[name])
		if err != nil {
			return changed, err
		}
		if wrote {
			changed = append(changed, name)
		}
	}
	return changed, nil
}

// writeIfChanged replaces the file in one step, so Asterisk never reads half.
func writeIfChanged(path, text string) (bool, error) {
	if old, err := os.ReadFile(path); err == nil && string(old) == text {
		return false, nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return false, err
	}
	if err := os.WriteFile(path+".new", []byte(text), 0o600); err != nil {
		return false, err
	}
	if err := inheritAccess(path+".new", path); err != nil {
		return false, err
	}
	return true, os.Rename(path+".new", path)
}

// inheritAccess keeps the owner and mode that an administrator gave the old
// file, so that an Asterisk running as another user can read the new one.
func inheritAccess(path, old string) error {
	info, err := os.Stat(old)
	if err != nil {
		return nil //nolint:nilerr // there is no old file
	}
	if owner, ok := info.Sys().(*syscall.Stat_t); ok {
		if err := os.Chown(path, int(owner.Uid), int(owner.Gid)); err != nil {
			return err
		}
	}
	return os.Chmod(path, info.Mode().Perm())
}
