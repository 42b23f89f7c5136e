package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// An input is a value for one setting.
type input struct {
	// value is what TOML decodes to, or a string from a flag or a variable.
	value any
	// home is the folder that relative paths start at, or "" outside a file.
	home string
}

// A setter stores an input. Its error completes the sentence "KEY …", and does
// not repeat the value, which may be a secret in the wrong place.
type setter func(input) error

func fromText(parse func(text, home string) error) setter {
	return func(in input) error {
		s, ok := in.value.(string)
		if !ok {
			return errors.New("must be a string in quotes")
		}
		return parse(s, in.home)
	}
}

func text(p *string) setter {
	return fromText(func(s, _ string) error {
		*p = s
		return nil
	})
}

func absolute(path, home string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok && home != "" {
		if user, err := os.UserHomeDir(); err == nil {
			return filepath.Join(user, rest)
		}
	}
	if home == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(home, path)
}

// filePath leaves the setting as it was for "", which would otherwise mean the
// whole of the current folder.
func filePath(p *string) setter {
	return fromPath(func(s, home string) {
		if s != "" {
			*p = absolute(s, home)
		}
	})
}

// subFolder is a path within the repository, and so does not start at the config file.
func subFolder(p *string) setter { return fromPath(func(s, _ string) { *p = s }) }

func fromPath(store func(path, home string)) setter {
	return fromText(func(s, home string) error {
		err := checkPath(s)
		if err == nil {
			store(s, home)
		}
		return err
	})
}

// checkPath refuses a control character. It is nearly always a Windows path in double
// quotes: TOML reads "data\reconcile" as "data", a carriage return and "econcile".
func checkPath(path string) error {
	for _, r := range path {
		if unicode.IsControl(r) {
			return fmt.Errorf("holds the control character %q; in double quotes a backslash starts an escape, "+
				"so write the path with forward slashes, or in single quotes", r)
		}
	}
	return nil
}

func repository(p *string) setter {
	return fromText(func(s, home string) error {
		// As for Git, a colon before any slash makes a URL or host:path.
		host, _, remote := strings.Cut(s, ":")
		if remote && !strings.ContainsAny(host, `/\`) && filepath.VolumeName(s) == "" {
			home = ""
		}
		return filePath(p)(input{s, home})
	})
}

func duration(p *time.Duration) setter {
	return func(in input) error {
		s, _ := in.value.(string)
		d, err := time.ParseDuration(s)
		if err != nil || d <= 0 {
			return errors.New(`must be a positive duration with a unit, such as "30s" or "5m"`)
		}
		*p = d
		return nil
	}
}

func count(p *int) setter {
	return func(in input) error {
		n, err := strconv.Atoi(fmt.Sprint(in.value))
		if err != nil || n < 0 {
			return errors.New("must be a whole number, 0 or more")
		}
		*p = n
		return nil
	}
}

func boolean(p *bool) setter {
	return func(in input) error {
		on, err := strconv.ParseBool(fmt.Sprint(in.value))
		if err != nil {
			return errors.New("must be true or false")
		}
		*p = on
		return nil
	}
}

func command(p *[]string) setter {
	return func(in input) error {
		bad := errors.New(`must be an array such as ["program", "argument"], because it runs with no shell`)
		items, ok := in.value.([]any)
		if s, isText := in.value.(string); isText && in.home == "" {
			ok = json.Unmarshal([]byte(s), &items) == nil
		}
		var argv []string
		for _, item := range items {
			arg, isText := item.(string)
			argv, ok = append(argv, arg), ok && isText
		}
		if !ok || len(argv) > 0 && argv[0] == "" {
			return bad
		}
		if len(argv) > 0 {
			program, err := programPath(argv[0], in.home)
			if err != nil {
				return err
			}
			argv[0] = program
		}
		*p = argv
		return nil
	}
}

// programPath leaves a bare name as it is, to be looked up on PATH.
func programPath(name, home string) (string, error) {
	if err := checkPath(name); err != nil || filepath.Base(name) == name {
		return name, err
	}
	return filepath.Abs(absolute(name, home))
}

func address(p *string) setter {
	return fromText(func(s, _ string) error {
		if _, _, err := net.SplitHostPort(s); err != nil && s != "" {
			return errors.New(`must be a host and a port, such as "127.0.0.1:9470"`)
		}
		*p = s
		return nil
	})
}

func webAddress(p *string) setter {
	return fromText(func(s, _ string) error {
		u, err := url.Parse(s)
		switch {
		case s == "":
		case err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Hostname() == "":
			return errors.New(`must be an address such as "https://site.example.com"`)
		case u.User != nil:
			return errors.New("must not hold a user or a password; they have keys of their own")
		case strings.ContainsAny(s, "?#"):
			return errors.New("must end before any ? or #")
		}
		*p = s
		return nil
	})
}

func oneOf(p *string, choices ...string) setter {
	return fromText(func(s, _ string) error {
		if !slices.Contains(choices, strings.ToLower(s)) {
			return fmt.Errorf("must be one of %s", strings.Join(choices, ", "))
		}
		*p = strings.ToLower(s)
		return nil
	})
}

func level(p *slog.Level) setter {
	return func(in input) error {
		var name string
		if err := oneOf(&name, "debug", "info", "warn", "error")(in); err != nil {
			return err
		}
		return p.UnmarshalText([]byte(name))
	}
}
