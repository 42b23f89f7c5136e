package state

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func seed(f *testing.F, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", "format1", "data", name))
	if err != nil {
		f.Fatal(err)
	}
	return data
}

// mustBeUsable requires that a state which was accepted names only entries of
// installed/, and is read back as it is written. It returns what is written.
func mustBeUsable(t *testing.T, s *State) []byte {
	for key, r := range s.Packages {
		if filepath.Dir(filepath.Join(installedDir, r.Entry.Name(key))) != installedDir {
			t.Fatalf("the key %q leads out of installed/", key)
		}
	}
	data, err := new(encoder).encode(s)
	if err != nil {
		t.Fatal(err)
	}
	back, err := decodeState(data)
	if err != nil {
		t.Fatalf("%v, reading back:\n%s", err, data)
	}
	if again, err := new(encoder).encode(back); err != nil || !bytes.Equal(again, data) {
		t.Fatalf("%v; wrote\n%s\nand then\n%s", err, data, again)
	}
	return data
}

func emptyState() *State { return &State{FormatVersion: FormatVersion, Packages: map[string]*Record{}} }

func FuzzStateFile(f *testing.F) {
	f.Add(seed(f, stateFile))
	for _, text := range []string{"", "null", "\ufeff{}", `{"formatVersion":2,"packages":[]}`, `{"formatVersion":1,"packages":{"a":null}}`,
		`{"formatVersion":1,"revision":1,"packages":{"../a":{"revision":1,"digest":"d"}}}`,
		`{"formatVersion":1,"revision":1,"packages":{"a":{"pending":{"action":"install","key":"a","revision":1}}}}`} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := decodeState(data); err == nil {
			mustBeUsable(t, s)
		}
	})
}

func FuzzJournal(f *testing.F) {
	f.Add(seed(f, journalFile), false, uint16(700))
	f.Add([]byte("00000000 {}\n\x00\x00"), false, uint16(0))
	f.Add([]byte(`{"revision":1,"set":{"a":{"revision":1,"digest":"d"}}}`+"\n"+`{"set":{"a":null,"..":null}}`), true, uint16(70))
	f.Add([]byte(`{"serial":1,"revision":2,"set":{"a":{"pending":{"action":"remove","key":"b","revision":2}}}}`), true, uint16(9))
	f.Fuzz(func(t *testing.T, journal []byte, seal bool, cut uint16) {
		if seal { // chance would never find a checksum
			var sealed []byte
			for line := range bytes.SplitSeq(journal, []byte("\n")) {
				sealed = fmt.Appendf(sealed, "%s %s\n", checksum(line), line)
			}
			journal = sealed
		}
		s := emptyState()
		sound, err := replay(s, journal)
		if err != nil {
			return
		}
		mustBeUsable(t, s)
		// However a kill cuts a journal, it reads as its whole lines do.
		torn := journal[:min(int(cut), sound)]
		whole := torn[:bytes.LastIndexByte(torn, '\n')+1]
		got, want := emptyState(), emptyState()
		if n, err := replay(got, torn); err != nil || n != len(whole) {
			t.Fatalf("%d sound bytes, want %d; error %v", n, len(whole), err)
		}
		if _, err := replay(want, whole); err != nil || !bytes.Equal(mustBeUsable(t, got), mustBeUsable(t, want)) {
			t.Fatalf("a torn line took effect; error %v", err)
		}
	})
}
