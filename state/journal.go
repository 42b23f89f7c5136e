package state

import (
	"bytes"
	"fmt"
	"hash/crc32"

	"github.com/go-json-experiment/json"
)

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
