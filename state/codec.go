package state

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// An encoder writes state files. It remembers the text of each record, since
// few change from one pass to the next. The zero encoder is ready to use.
type encoder struct{ texts map[*Record][]byte }

// encode writes one package a line, in order of key, for grep and diff.
func (e *encoder) encode(s *State) ([]byte, error) {
	commit, err := jsontext.AppendQuote(nil, s.Commit)
	if err != nil {
		return nil, err
	}
	b := bytes.NewBuffer(make([]byte, 0, 512*(len(s.Packages)+1)))
	fmt.Fprintf(b, "{\n  \"formatVersion\": %d,\n  \"serial\": %d,\n  \"commit\": %s,\n  \"revision\": %d,\n  \"memory\": %s,\n  \"packages\": {",
		s.FormatVersion, s.Serial, commit, s.Revision, encodeMemory(s.Memory))
	separator, texts := "\n    ", make(map[*Record][]byte, len(s.Packages))
	for _, key := range slices.Sorted(maps.Keys(s.Packages)) {
		b.WriteString(separator)
		separator = ",\n    "
		name, err := jsontext.AppendQuote(b.AvailableBuffer(), key)
		b.Write(append(name, ": "...))
		r, start := s.Packages[key], b.Len()
		if text, ok := e.texts[r]; ok {
			b.Write(text)
		} else {
			err = errors.Join(err, json.MarshalWrite(b, r))
		}
		if err != nil {
			return nil, fmt.Errorf("cannot record %s: %w", key, err)
		}
		texts[r] = b.Bytes()[start:]
	}
	b.WriteString("\n  }\n}\n")
	e.texts = texts
	return b.Bytes(), nil
}

// encodeMemory cannot fail: text that is not UTF-8 is the only cause, and is replaced.
func encodeMemory(m Memory) []byte {
	data, _ := json.Marshal(m, json.Deterministic(true), jsontext.AllowInvalidUTF8(true))
	return data
}

// errNewer marks a state that is not damaged, only beyond this release.
var errNewer = errors.New("it was written by a newer release")

func decodeState(data []byte) (*State, error) {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, errors.New("it is empty")
	}
	var s State
	err := json.Unmarshal(data, &s)
	if err != nil {
		// A later format may differ in any other field.
		var header struct {
			FormatVersion int `json:"formatVersion"`
		}
		_ = json.Unmarshal(data, &header)
		s.FormatVersion = header.FormatVersion
	}
	switch {
	case s.FormatVersion > FormatVersion:
		return nil, fmt.Errorf("%w, in format %d; this one reads format %d", errNewer, s.FormatVersion, FormatVersion)
	case err != nil:
		return nil, fmt.Errorf("it is corrupt: %w", err)
	case s.FormatVersion < 1 || s.Packages == nil:
		return nil, errors.New("it is corrupt: it has no formatVersion, or no packages")
	}
	for key, r := range s.Packages {
		if err := checkRecord(key, r, s.Revision); err != nil {
			return nil, fmt.Errorf("it is corrupt: %w", err)
		}
	}
	return &s, nil
}

func checkRecord(key string, r *Record, lastRevision uint64) error {
	switch {
	case r == nil, r.Pending == nil && (r.Revision == 0 || r.Digest == ""), r.Revision > lastRevision,
		r.Pending != nil && (r.Pending.Revision == 0 || r.Pending.Revision > lastRevision):
		return fmt.Errorf("the record of %q is not whole", key)
	case r.Pending != nil && checkName(r.Pending.Key) != nil:
		return checkName(r.Pending.Key)
	}
	return checkName(key)
}

// A change is one line of the journal, after its checksum. It takes effect
// whole or not at all.
type change struct {
	// Serial is that of the state file that the change builds on.
	Serial   uint64 `json:"serial"`
	Revision uint64 `json:"revision"`
	// Set has null for a package that is gone.
	Set map[string]*Record `json:"set"`
	// Memory is absent unless it changes.
	Memory *Memory `json:"memory,omitzero"`
}

func checksum(data []byte) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(data)) }

func encodeChange(c change) ([]byte, error) {
	data, err := json.Marshal(c, json.Deterministic(true))
	return fmt.Appendf(nil, "%s %s\n", checksum(data), data), err
}

func decodeChange(line []byte) (c change, ok bool) {
	line, whole := bytes.CutSuffix(line, []byte("\n"))
	sum, data, _ := bytes.Cut(line, []byte(" "))
	if !whole || string(sum) != checksum(data) || json.Unmarshal(data, &c) != nil {
		return c, false
	}
	for key, r := range c.Set {
		if r != nil && checkRecord(key, r, c.Revision) != nil {
			return c, false
		}
	}
	return c, true
}

// replay applies a journal to s, and returns the length of its sound part. A
// kill can tear the tail; damage before a sound line is an error.
func replay(s *State, journal []byte) (sound int, err error) {
	number, torn := 0, 0
	for line := range bytes.Lines(journal) {
		number++
		c, ok := decodeChange(line)
		switch {
		case !ok && torn == 0:
			torn = number
		case ok && torn > 0:
			return 0, fmt.Errorf("line %d is corrupt", torn)
		case ok:
			sound += len(line)
			if c.Serial >= s.Serial { // otherwise it is in the state file already
				s.apply(c)
			}
		}
	}
	return sound, nil
}

func (s *State) apply(c change) {
	s.Revision = max(s.Revision, c.Revision)
	if c.Memory != nil {
		s.Memory = *c.Memory
	}
	for key, r := range c.Set {
		if s.Packages[key] = r; r == nil {
			delete(s.Packages, key)
		}
	}
}
