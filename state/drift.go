package state

import (
	"cmp"
	"encoding/binary"
	"errors"
	"hash/fnv"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"time"
)

// Drift is how installed/ and loaded/ differ from what was written to them.
type Drift struct {
	// Altered has the keys of the packages whose entry is missing or changed.
	Altered map[string]bool
	// Strays are the names that belong to no package.
	Strays []string
	// LostCopies has the keys of the packages with a copy that is missing or damaged.
	LostCopies map[string]bool
}

// A stamp is a hash of an entry's expected sum with the sizes, times and inodes
// of its files. An entry whose stamp was once verified need not be read again.
// The set of stamps is a cache: losing or damaging it costs only time.
type stamps map[uint64]bool

const stampsFile = cacheDir + "/stamps"

func (d Dir) readStamps() stamps {
	data, _ := d.read(stampsFile)
	known := make(stamps, len(data)/8)
	for ; len(data) >= 8; data = data[8:] {
		known[binary.LittleEndian.Uint64(data)] = true
	}
	return known
}

func (s *Store) saveStamps() {
	data := make([]byte, 0, 8*len(s.stamps))
	for stamp := range s.stamps {
		data = binary.LittleEndian.AppendUint64(data, stamp)
	}
	if os.MkdirAll(s.Dir.path(cacheDir), 0o755) == nil {
		_ = os.WriteFile(s.Dir.path(stampsFile), data, 0o644)
	}
}

// Drift compares installed/ and loaded/ with the state.
func (v *View) Drift() (Drift, error) {
	drift, _, err := v.drift(v.Dir.readStamps())
	return drift, err
}

// Drift is [View.Drift] for a view of s, and remembers what it has verified.
func (s *Store) Drift(v *View) (Drift, error) {
	if s.stamps == nil {
		s.stamps = s.Dir.readStamps()
	}
	drift, verified, err := v.drift(s.stamps)
	if err == nil && (len(verified) != len(s.stamps) || slices.ContainsFunc(verified, func(n uint64) bool { return !s.stamps[n] })) {
		clear(s.stamps)
		for _, stamp := range verified {
			s.stamps[stamp] = true
		}
		s.saveStamps()
	}
	return drift, err
}

func (v *View) drift(known stamps) (Drift, []uint64, error) {
	drift := Drift{Altered: map[string]bool{}, LostCopies: map[string]bool{}}
	files := make([]expected, 0, 2*len(v.Packages))
	entries, copies := v.Dir.path(installedDir)+string(filepath.Separator), v.Dir.path(loadedDir)+string(filepath.Separator)
	expectCopy := func(key, name string) {
		if !isCopyName(name) {
			drift.LostCopies[key] = true
			return
		}
		files = append(files, expected{key: key, path: copies + name + copySuffix, entry: Entry{Sum: name}, isCopy: true})
	}
	for key, r := range v.Packages {
		if r.Entry.Sum != "" {
			files = append(files, expected{key: key, path: entries + r.Entry.Name(key), entry: r.Entry})
		}
		if r.Revision > 0 {
			expectCopy(key, r.Copy)
		}
		if r.Pending != nil {
			expectCopy(key, r.Pending.Copy)
		}
	}
	var err error
	var listing sync.WaitGroup
	listing.Go(func() { drift.Strays, err = v.strays() })
	var verified []uint64
	for i, c := range checkAll(files, known) {
		switch f := files[i]; {
		case !c.intact && f.isCopy:
			drift.LostCopies[f.key] = true
		case !c.intact:
			drift.Altered[f.key] = true
		case c.settled:
			verified = append(verified, c.stamp)
		}
	}
	listing.Wait()
	return drift, verified, err
}

func (v *View) strays() ([]string, error) {
	f, err := os.Open(v.Dir.path(installedDir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, explain(err)
	}
	defer f.Close()
	names, err := f.Readdirnames(0)
	return slices.DeleteFunc(names, v.owns), explain(err)
}

// owns reports whether a name in installed/ is the entry of a package.
func (s *State) owns(name string) bool {
	is := func(key string, folder bool) bool {
		r := s.Packages[key]
		return r != nil && r.Entry.Sum != "" && r.Entry.Folder == folder
	}
	return filepath.Ext(name) == ".json" && is(name[:len(name)-len(".json")], false) || is(name, true)
}

type check struct {
	intact bool
	// settled is set if the stamp can be trusted: a later write could not hide
	// within the same tick of the file system's clock.
	settled bool
	stamp   uint64
}

// An expected is a package's entry in installed/, or one of its copies.
type expected struct {
	key, path string
	entry     Entry
	isCopy    bool
	// written is the entry as this pass wrote it, or nil. isNew is set for a copy that this
	// pass wrote: it is checked again whenever it is read.
	written fs.FileInfo
	isNew   bool
}

// checkAll need not read an entry with a known stamp, or a file that is still as written.
func checkAll(files []expected, known stamps) []check {
	checks := make([]check, len(files))
	workers := min(runtime.GOMAXPROCS(0), len(files))
	var wg sync.WaitGroup
	for worker := range workers {
		wg.Go(func() {
			buf := make([]byte, 64<<10)
			for i := worker; i < len(files); i += workers {
				checks[i] = files[i].check(known, buf)
			}
		})
	}
	wg.Wait()
	return checks
}

// check takes an entry that cannot be read for an altered one: writing it
// again either mends it, or fails with the reason.
func (e expected) check(known stamps, buf []byte) check {
	path, entry, written, sum := e.path, e.entry, e.written, sumFile
	if e.isCopy {
		sum = sumCopy
	}
	var names []string
	now, settled, asWritten := time.Now(), true, false
	facts := append(append(buf[:0], filepath.Base(path)...), entry.Sum...)
	err := walkFiles(path, entry.Folder, func(name string, info fs.FileInfo) error {
		names, settled = append(names, name), settled && isSettled(info, now)
		asWritten = written != nil && os.SameFile(info, written) && info.Size() == written.Size() && info.ModTime().Equal(written.ModTime())
		facts = append(facts, name...)
		for _, n := range []int64{info.Size(), info.ModTime().UnixNano(), changeTime(info), inode(info)} {
			facts = binary.AppendVarint(facts, n)
		}
		return nil
	})
	if err != nil {
		return check{}
	}
	h := fnv.New64a()
	h.Write(facts)
	if known[h.Sum64()] {
		return check{true, true, h.Sum64()}
	}
	if asWritten || e.isNew {
		return check{true, settled, h.Sum64()}
	}
	sums := map[string]string{}
	for _, name := range names {
		if sums[name], err = sum(filepath.Join(path, name), buf); err != nil {
			return check{}
		}
	}
	return check{cmp.Or(sums[""], sumFolder(sums)) == entry.Sum, settled, h.Sum64()}
}

// isSettled reports whether a file was last changed over a tick of the file system's clock ago.
func isSettled(info fs.FileInfo, now time.Time) bool {
	changed, tick := changeTime(info), 20*time.Millisecond
	if changed%int64(time.Second) == 0 {
		tick = 2 * time.Second
	}
	return now.Add(-tick).UnixNano() > changed
}
