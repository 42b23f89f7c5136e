package gitsource

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestWatchDirOutlivesItsFolder(t *testing.T) {
	t.Parallel()
	parent := filepath.Join(t.TempDir(), "data")
	dir := filepath.Join(parent, "control")
	wakes, err := WatchDir(t.Context(), dir)
	check(t, err)

	// Making and deleting folders leaves a few wakes behind. Only a live watch
	// can answer many more changes than that, one by one.
	const changes = 20
	for _, doomed := range []string{dir, parent, dir} {
		check(t, os.MkdirAll(dir, 0o755))
		for i := range changes {
			if file := filepath.Join(dir, "file"); i%2 == 0 {
				check(t, os.WriteFile(file, nil, 0o644))
			} else {
				check(t, os.Remove(file))
			}
			select {
			case <-wakes:
			case <-time.After(patience):
				t.Fatalf("change %d caused no wake", i)
			}
		}
		check(t, os.RemoveAll(doomed))
	}
}
