package objects

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/go-git/go-git/v5/plumbing/format/packfile"
)

// Whatever a pack and its index hold, an object has the announced size or fails.
func FuzzPack(f *testing.F) {
	r, _ := history(f, 6)
	for _, setting := range []string{"pack.indexVersion=1", "repack.useDeltaBaseOffset=false", "repack.useDeltaBaseOffset=true"} {
		r.Git("-c", setting, "repack", "-adfq")
		f.Add([]byte(r.Read(r.Glob(".git/objects/pack/*.pack")[0])), []byte(r.Read(r.Glob(".git/objects/pack/*.idx")[0])))
	}
	f.Fuzz(func(t *testing.T, packData, indexData []byte) {
		x, err := openIndex(bytes.NewReader(indexData), int64(len(indexData)))
		if err != nil {
			return
		}
		p := &pack{data: bytes.NewReader(packData), index: x, cache: newCache(1 << 20)}
		ids, _ := x.withPrefix("")
		for _, id := range ids {
			offset, _, _ := x.find(id)
			obj, err := p.object(offset)
			if err != nil {
				continue
			}
			if n, err := io.Copy(io.Discard, obj); err == nil && n != obj.Size {
				t.Errorf("read %d bytes of %d", n, obj.Size)
			}
			if err := obj.Close(); err != nil {
				t.Error(err)
			}
		}
	})
}

// The two ways to apply a delta agree with each other, and with go-git.
func FuzzDelta(f *testing.F) {
	base := bytes.Repeat([]byte("0123456789abcdefghij"), 5)
	f.Add(base, packfile.DiffDelta(base, append([]byte("new"), base[10:]...)))
	f.Add(base, []byte{100, 5, 0x91, 98, 5}) // copies past the end
	f.Add(base, []byte{100, 1, 0})           // a reserved instruction
	f.Add(base, []byte{100, 3, 3, 'a'})      // cut short
	f.Fuzz(func(t *testing.T, base, delta []byte) {
		_, size, _, err := parseDeltaHeader(delta)
		if err != nil || size > 1<<20 {
			return
		}
		built, buildErr := applyDelta(nil, base, delta)
		var streamed []byte
		r, streamErr := newDeltaReader(bytes.NewReader(base), int64(len(base)), bytes.NewReader(delta))
		if streamErr == nil {
			streamed, streamErr = io.ReadAll(NewExactReader(r, size, nil))
		}
		if (buildErr == nil) != (streamErr == nil) || buildErr == nil && !bytes.Equal(built, streamed) {
			t.Fatalf("built %q, %v; streamed %q, %v", built, buildErr, streamed, streamErr)
		}
		if want, err := packfile.PatchDelta(base, delta); err == nil && buildErr == nil && !bytes.Equal(built, want) {
			t.Fatalf("built %q, want %q", built, want)
		}
	})
}

func FuzzTree(f *testing.F) {
	id := "\x00" + strings.Repeat("x", idSize)
	for _, seed := range []string{"", "100644 a" + id + "40000 b c" + id, "100644 .." + id, "120000 a" + id + "40000 a" + id} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		entries, err := parseTree(data)
		if err != nil {
			return
		}
		seen := map[string]bool{"": true, ".": true, "..": true}
		for _, e := range entries {
			if seen[e.Name] || strings.Contains(e.Name, "/") {
				t.Fatalf("accepted the name %q", e.Name)
			}
			seen[e.Name] = true
			_, data, _ = strings.Cut(data, " ")
			data = strings.TrimPrefix(data, e.Name+"\x00"+string(e.ID[:]))
		}
		if data != "" {
			t.Fatalf("passed over %q", data)
		}
	})
}

func FuzzLooseHeader(f *testing.F) {
	for _, seed := range []string{"blob 5\x00hello", "tree -1\x00", "ofs-delta 1\x00", "blob 99999999999999999999\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		typ, size, err := readLooseHeader(strings.NewReader(data))
		if err == nil && (size < 0 || typ.IsDelta() || !strings.HasPrefix(data, fmt.Sprint(typ, " "))) {
			t.Fatalf("got a %s of %d bytes", typ, size)
		}
	})
}
