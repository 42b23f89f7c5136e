package state

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"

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
	s, ok := decodeInParts(data)
	var err error
	if !ok {
		s = State{}
		err = json.Unmarshal(data, &s)
	}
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

// decodeInParts decodes, on every processor, a large state that is laid out as
// encode does it. It fails on any other, and on any fault.
func decodeInParts(data []byte) (s State, ok bool) {
	const leastPart, between = 256 << 10, ",\n    \""
	header, body, opened := bytes.Cut(data, []byte("\n  \"packages\": {"))
	body, closed := bytes.CutSuffix(body, []byte("\n  }\n}\n"))
	size := max(leastPart, len(body)/runtime.GOMAXPROCS(0))
	if !opened || !closed || len(body) <= size || json.Unmarshal(slices.Concat(header, []byte(`"packages": {}}`)), &s) != nil {
		return s, false
	}
	var texts [][]byte
	for len(body) > 0 {
		end := len(body)
		if i := bytes.Index(body[min(size, end):], []byte(between)); i >= 0 {
			end = size + i
		}
		texts, body = append(texts, body[:end]), body[min(end+1, len(body)):]
	}
	parts, errs := make([]map[string]*Record, len(texts)), make([]error, len(texts))
	var wg sync.WaitGroup
	for i, text := range texts {
		wg.Go(func() { errs[i] = json.Unmarshal(slices.Concat([]byte("{"), text, []byte("}")), &parts[i]) })
	}
	wg.Wait()
	if errors.Join(errs...) != nil {
		return s, false
	}
	s.Packages = parts[0]
	count := len(s.Packages)
	for _, part := range parts[1:] {
		maps.Copy(s.Packages, part)
		count += len(part)
	}
	return s, count == len(s.Packages)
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
