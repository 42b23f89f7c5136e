package trust

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// A signer is a line of an allowed-signers file: see ssh-keygen(1).
type signer struct {
	principals string // a pattern list
	namespaces string // a pattern list
	key        ssh.PublicKey
	authority  bool
	period     period
}

// signers are the lines of an allowed-signers file.
type signers []signer

// parseAllowedSigners fails on any line that it cannot read: nobody knows whom
// that line was meant to admit or to restrict.
func parseAllowedSigners(data []byte) (signers, error) {
	var all signers
	err := eachLine(disk.DecodeText(data), func(line string) error {
		s, err := parseSigner(line)
		all = append(all, s)
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case len(all) == 0:
		return nil, errNoKey
	}
	return all, nil
}

// eachLine visits the lines of an OpenSSH file that are neither blank nor comments.
func eachLine(text string, visit func(line string) error) error {
	const maxLine = 64 << 10
	number := 0
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimSpace(line)
		var err error
		switch {
		case line == "" || line[0] == '#':
		case len(line) > maxLine:
			err = fmt.Errorf("it is longer than %d KiB", maxLine>>10)
		default:
			err = visit(line)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w: correct the line, or delete it", number, err)
		}
	}
	return nil
}

func parseSigner(line string) (signer, error) {
	end := strings.IndexAny(line, " \t")
	if line[0] == '"' {
		end = strings.IndexByte(line[1:], '"') + 2
	}
	end = max(end, 0)
	key, _, options, _, err := ssh.ParseAuthorizedKey([]byte(line[end:]))
	principals := quotedValue.ReplaceAllString(line[:end], "$1")
	if err != nil || strings.Contains(principals, `"`) {
		return signer{}, errors.New("expected a principal such as an email address, any options, and a public key of a known type")
	}
	s := signer{principals: principals, namespaces: "*", key: key}
	return s, s.setAll(options)
}

// quotedValue finds text in double quotes, in which a quote follows a backslash.
var quotedValue = regexp.MustCompile(`^"((?:\\"|[^"])*)"$`)

// setAll refuses a second value, which must not lift the first. Unlike ssh-keygen it takes
// a value with no quotes, which has only one meaning.
func (s *signer) setAll(options []string) error {
	seen := map[string]bool{}
	for _, option := range options {
		name, written, hasValue := strings.Cut(option, "=")
		name = strings.ToLower(name)
		if hasValue && seen[name] {
			return fmt.Errorf("the option %q is given twice", name)
		}
		seen[name] = true
		if strings.Contains(written, `"`) && !quotedValue.MatchString(written) {
			return fmt.Errorf("the value of %q must be in one pair of double quotes", name)
		}
		if err := s.set(name, quotedValue.ReplaceAllString(written, "$1")); err != nil {
			return err
		}
	}
	return nil
}

// namesSomebody reports whether a principal of s is not empty, and not ruled out with "!".
func (s signer) namesSomebody() bool {
	return slices.ContainsFunc(strings.Split(s.principals, ","), func(name string) bool {
		return name != "" && matchesList(s.principals, name)
	})
}

func (s *signer) set(option, value string) (err error) {
	switch option {
	case "cert-authority":
		s.authority = true
	case "namespaces":
		s.namespaces = value
	case "valid-after":
		s.period.from, err = parseTime(value)
	case "valid-before":
		s.period.until, err = parseTime(value)
	default:
		err = fmt.Errorf("unknown option %q", option)
	}
	return err
}

// parseTime reads YYYYMMDD[HHMM[SS]], which is local time unless Z or UTC follows.
func parseTime(value string) (time.Time, error) {
	const layout = "20060102150405"
	digits, zone := value, time.Local
	for _, suffix := range []string{"Z", "UTC"} {
		if before, ok := strings.CutSuffix(strings.ToUpper(value), suffix); ok {
			digits, zone = before, time.UTC
		}
	}
	if !slices.Contains([]int{len("YYYYMMDD"), len("YYYYMMDDHHMM"), len(layout)}, len(digits)) {
		return time.Time{}, fmt.Errorf("time %q is not YYYYMMDD[HHMM[SS]][Z]", value)
	}
	t, err := time.ParseInLocation(layout[:len(digits)], digits, zone)
	if err == nil && t.Unix() <= 0 { // As for OpenSSH. The year 1 would read as no limit.
		err = fmt.Errorf("time %q is not after the start of 1970", value)
	}
	return t, err
}

// literal leaves path.Match only the wildcards that OpenSSH has, and lets them match a slash.
var literal = strings.NewReplacer(`\`, `\\`, `[`, `\[`, "/", "\x00")

// matchesList implements the pattern lists of ssh_config(5).
func matchesList(list, name string) bool {
	matched := false
	for pattern := range strings.SplitSeq(list, ",") {
		pattern, negated := strings.CutPrefix(pattern, "!")
		ok, _ := path.Match(literal.Replace(pattern), strings.ReplaceAll(name, "/", "\x00"))
		if ok && negated {
			return false
		}
		matched = matched || ok
	}
	return matched
}

// SameKey reports whether two keys are equal.
func SameKey(a, b ssh.PublicKey) bool { return bytes.Equal(a.Marshal(), b.Marshal()) }
