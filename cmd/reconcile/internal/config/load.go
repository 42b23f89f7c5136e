package config

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/BurntSushi/toml"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/smallfile"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// Keys returns every key of the config file, sorted.
func Keys() []string { return slices.Sorted(maps.Keys(new(Config).settings())) }

// Summary says in a sentence what a key is for.
func Summary(key string) string { return new(Config).settings()[key].summary }

// Variable returns the name of the environment variable for a key or a flag.
// The keys of [source], and http.listen, go without their section, as flags do.
func Variable(name string) string {
	return "RECONCILE_" + strings.ToUpper(strings.NewReplacer("source.", "", "http.listen", "listen", ".", "_", "-", "_").Replace(name))
}

// Set gives a key the value of a flag or a variable, which origin names.
func (c *Config) Set(key, value, origin string) error {
	if err := c.settings()[key].set(input{value: value}); err != nil {
		return fmt.Errorf("%s %w", origin, err)
	}
	return nil
}

// ReadEnv applies each variable that is set and not empty.
func (c *Config) ReadEnv(getenv func(string) string) error {
	var errs []error
	for _, key := range Keys() {
		if value := getenv(Variable(key)); value != "" {
			errs = append(errs, c.Set(key, value, Variable(key)))
		}
	}
	// The token itself has no key: config files get committed and shared.
	if token := getenv(Variable("token")); token != "" {
		c.Source.Token, c.Source.TokenFile = token, ""
	}
	return errors.Join(errs...)
}

// mostFaults bounds the faults of a file that are reported.
const mostFaults = 100

// ReadFile applies a config file, and reports its faults together.
func (c *Config) ReadFile(name string) error {
	data, err := smallfile.Read(name, plaintext.MaxTOMLSize)
	if err != nil {
		return fmt.Errorf("cannot read the config file: %w", err)
	}
	if c.Home, err = filepath.Abs(filepath.Dir(name)); err != nil {
		return err
	}
	table, err := decode(data)
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", name, err)
	}
	values := map[string]any{}
	flatten(values, "", table)
	var errs []error
	settings := c.settings()
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if len(errs) == mostFaults {
			errs = append(errs, fmt.Errorf("%s: the keys after these %d faults were not checked", name, mostFaults))
			break
		}
		if set := settings[key].set; set == nil {
			errs = append(errs, fmt.Errorf("%s: unknown key %s; %s", name, key, suggest(key)))
		} else if err := set(input{values[key], c.Home}); err != nil {
			errs = append(errs, fmt.Errorf("%s: %s %w", name, key, err))
		}
	}
	return errors.Join(errs...)
}

func decode(data []byte) (table map[string]any, err error) {
	text, fault := plaintext.Decode(data)
	if fault != nil {
		return nil, describe(fault)
	}
	text = bytes.Join(plaintext.Lines(bytes.Trim(text, "\x1a\ufeff")), []byte("\n"))
	if fault := plaintext.CheckTOML(text); fault != nil {
		return nil, describe(fault)
	}
	err = toml.Unmarshal(text, &table)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		return nil, fmt.Errorf(`line %d: %s; write each setting as name = "text", with straight quotes and forward slashes`, syntax.Position.Line, syntax.Message)
	}
	return table, err
}

func describe(fault *plaintext.Error) error {
	return fmt.Errorf("line %d: %s; %s", fault.Line, fault.Cause, fault.Fix)
}

func flatten(out map[string]any, prefix string, table map[string]any) {
	for name, value := range table {
		inner, isTable := value.(map[string]any)
		if isTable && (len(inner) > 0 || isSection(prefix+name)) {
			flatten(out, prefix+name+".", inner)
		} else {
			out[prefix+name] = value
		}
	}
}

var knownKeys = sync.OnceValue(Keys)

func isSection(name string) bool {
	return slices.ContainsFunc(knownKeys(), func(key string) bool { return strings.HasPrefix(key, name+".") })
}

var policyKeys = []string{"include", "exclude", "reference", "archives", "own_files_only", "install", "skip", "provided", "protect", "platform_version", "pin", "rules", "edition", "discard"}

func suggest(key string) string {
	leaf := func(key string) string { return key[strings.LastIndexByte(key, '.')+1:] }
	if section, _, _ := strings.Cut(key, "."); slices.Contains(policyKeys, section) || slices.Contains(policyKeys, leaf(key)) {
		return "it belongs in reconcile.toml, which is read from the repository and not with --config"
	}
	isSecret := leaf(key) == "password" || leaf(key) == "client_secret"
	if isSecret && strings.Contains(key, "creatio") {
		return "keep the secret in a file, and name that in " + leaf(key) + "_file"
	}
	if leaf(key) == "token" || leaf(key) == "password" {
		return "keep the secret in a file, and name that in token_file"
	}
	key = strings.ToLower(key)
	edits := func(a, b string) int { return plaintext.Edits([]rune(a), []rune(b), plaintext.SwapIsOneEdit) }
	nearest := slices.MinFunc(Keys(), func(a, b string) int {
		// A right name under the wrong section counts as two slips.
		distance := func(known string) int {
			return min(edits(key, known), 2+edits(leaf(key), leaf(known)))
		}
		return distance(a) - distance(b)
	})
	return "the nearest known one is " + nearest
}
