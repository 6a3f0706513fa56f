package adopt

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// Replace writes the files that [Update] returned, under the root file's
// folder dir. Each keeps its mode, and a link stays a link. A reader sees a
// file's old contents or its new ones, never a part, and no file changes until
// all are safely on disk.
func Replace(dir string, files map[string][]byte) error {
	type swap struct{ staged, target string }
	var swaps []swap
	defer func() {
		for _, s := range swaps {
			_ = os.Remove(s.staged)
		}
	}()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		staged, target, err := stage(filepath.Join(dir, filepath.FromSlash(name)), files[name])
		if err != nil {
			return fmt.Errorf("cannot update %s, so no file was changed: %w", name, err)
		}
		swaps = append(swaps, swap{staged, target})
	}
	for ; len(swaps) > 0; swaps = swaps[1:] {
		if err := os.Rename(swaps[0].staged, swaps[0].target); err != nil {
			return fmt.Errorf("updated only %d of %d files: %w", len(files)-len(swaps), len(files), err)
		}
	}
	return nil
}

// stage writes data beside the file that name leads to, with that file's mode.
func stage(name string, data []byte) (staged, target string, err error) {
	if target, err = filepath.EvalSymlinks(name); err != nil {
		return "", "", err
	}
	info, err := os.Stat(target)
	if err != nil {
		return "", "", err
	}
	if !info.Mode().IsRegular() {
		return "", "", errors.New("it is not a regular file")
	}
	file, err := os.CreateTemp(filepath.Dir(target), "."+filepath.Base(target)+".*")
	if err != nil {
		return "", "", err
	}
	_, err = file.Write(data)
	if err := errors.Join(err, file.Chmod(info.Mode()), file.Sync(), file.Close()); err != nil {
		return "", "", errors.Join(err, os.Remove(file.Name()))
	}
	return file.Name(), target, nil
}
