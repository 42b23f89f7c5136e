package checkout

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

const maxIncludeDepth = 10

// A config holds the last value of each key, such as "core.autocrlf". But for
// their subsections, keys are in lower case.
type config map[string]string

// IsTrue reports whether a key is set, and not to false.
func (c config) IsTrue(key string) bool {
	return !slices.Contains([]string{"", "false", "no", "off", "0"}, strings.ToLower(c[key]))
}

// Path returns a key as a path, which starts at dir if it is relative.
func (c config) Path(key, dir string) string { return expandPath(c[key], dir) }

func expandPath(path, dir string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		dir, path = home(), rest
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// home prefers $HOME on Windows too, as Git does.
func home() string {
	dir, _ := os.UserHomeDir() // With none, the files in it are simply absent.
	return cmp.Or(os.Getenv("HOME"), dir)
}

// readOwnConfig returns the settings of a repository's own files, of which later ones win.
func readOwnConfig(repo includeFacts, files ...string) (config, error) {
	r := configReader{includeFacts: repo, config: config{}}
	for _, file := range files {
		if err := r.read(file, 0); err != nil {
			return nil, err
		}
	}
	return r.config, nil
}

// readAllConfig is readOwnConfig with what Git adds: its defaults, the files of the system and
// the user, and the environment. It goes on without a file that it may not read.
func readAllConfig(repo includeFacts, files ...string) config {
	files = append(outerFiles(), files...)
	readWith := func(remoteURLs []string) *configReader {
		r := &configReader{includeFacts: repo, config: defaultConfig(), allURLs: remoteURLs}
		for _, file := range files {
			_ = r.read(file, 0)
		}
		_ = r.apply(fromEnvironment(), "", 0)
		return r
	}
	// A condition may ask for a remote that only a later file has.
	return readWith(readWith(nil).urls).config
}

type configReader struct {
	includeFacts
	config  config
	urls    []string // of the remotes so far
	allURLs []string
}

// read adds a file and those that it includes. After a syntax error it keeps what
// came before. That is safe: a format that is missed fails on its refs, and an
// ignore file that is missed hides nothing.
func (r *configReader) read(file string, depth int) error {
	data, err := os.ReadFile(file)
	switch {
	case disk.IsAbsent(err) || depth > maxIncludeDepth:
		return nil
	case err != nil:
		return err
	}
	return r.apply(parseConfig(string(data)), file, depth)
}

func (r *configReader) apply(settings []setting, file string, depth int) error {
	var err error
	for _, s := range settings {
		r.config[s.key] = s.value
		if _, isURL := subsection(s.key, "remote", "url"); isURL {
			r.urls = append(r.urls, s.value)
		}
		condition, conditional := subsection(s.key, "includeif", "path")
		if s.key == "include.path" || conditional && r.holds(condition, file) {
			err = errors.Join(err, r.read(expandPath(s.value, filepath.Dir(file)), depth+1))
		}
	}
	return err
}

// subsection returns the middle of a key that has the given section and name.
func subsection(key, section, name string) (string, bool) {
	rest, inSection := strings.CutPrefix(key, section+".")
	middle, named := strings.CutSuffix(rest, "."+name)
	return middle, inSection && named
}

// IsPartialClone reports whether a remote has promised the objects that are missing.
func (c config) IsPartialClone() bool {
	for key := range c {
		if _, ok := subsection(key, "remote", "promisor"); ok && c.IsTrue(key) {
			return true
		}
	}
	return c["extensions.partialclone"] != ""
}

func userDir() string {
	return filepath.Join(cmp.Or(os.Getenv("XDG_CONFIG_HOME"), filepath.Join(home(), ".config")), "git")
}

func defaultConfig() config {
	return config{
		"core.excludesfile":   filepath.Join(userDir(), "ignore"),
		"core.attributesfile": filepath.Join(userDir(), "attributes"),
	}
}

// outerFiles returns the config files of the system and the user, in Git's order.
func outerFiles() []string {
	var files []string
	if !isOn("GIT_CONFIG_NOSYSTEM") {
		files = append(files, cmp.Or(os.Getenv("GIT_CONFIG_SYSTEM"), systemFile("gitconfig")))
	}
	if global, ok := os.LookupEnv("GIT_CONFIG_GLOBAL"); ok {
		return append(files, global)
	}
	return append(files, filepath.Join(userDir(), "config"), filepath.Join(home(), ".gitconfig"))
}

// systemAttributes returns the attributes file of the whole machine, or "".
func systemAttributes() string {
	if isOn("GIT_ATTR_NOSYSTEM") {
		return ""
	}
	return systemFile("gitattributes")
}

func isOn(variable string) bool { return config{variable: os.Getenv(variable)}.IsTrue(variable) }

// systemFile looks in the etc folder of the Git that is installed. That is where
// Git for Windows turns core.autocrlf on.
func systemFile(name string) string {
	if git, err := exec.LookPath("git"); err == nil {
		for _, up := range []string{"../..", "../../.."} { // from bin/git, or mingw64/bin/git
			if file := filepath.Join(git, up, "etc", name); disk.Exists(file) {
				return file
			}
		}
	}
	return filepath.Join("/etc", name)
}

// fromEnvironment returns the settings of GIT_CONFIG_COUNT and its kin.
func fromEnvironment() []setting {
	count, _ := strconv.Atoi(os.Getenv("GIT_CONFIG_COUNT")) // 0 if unset
	var settings []setting
	for i := range count {
		key := os.Getenv(fmt.Sprint("GIT_CONFIG_KEY_", i))
		first, last := strings.Index(key, "."), strings.LastIndex(key, ".")
		if first < 0 {
			break
		}
		key = strings.ToLower(key[:first]) + key[first:last] + strings.ToLower(key[last:])
		settings = append(settings, setting{key, os.Getenv(fmt.Sprint("GIT_CONFIG_VALUE_", i))})
	}
	return settings
}

// A includeFacts is what the conditions of includeIf ask about.
type includeFacts struct {
	// GitDirs are the absolute paths of its Git directory, with links and without.
	GitDirs []string
	// Branch is the short name of what is checked out, or "".
	Branch string
}

// holds judges a condition that file has. As in Git, an unknown one is false.
func (r *configReader) holds(condition, file string) bool {
	if pattern, ok := strings.CutPrefix(condition, "hasconfig:remote.*.url:"); ok {
		return slices.ContainsFunc(r.allURLs, compileGlob(pattern, false).Match)
	}
	switch kind, pattern, _ := strings.Cut(condition, ":"); kind {
	case "gitdir", "gitdir/i":
		g := compileGlob(withAllBelow(gitDirPattern(pattern, file)), kind == "gitdir/i")
		return slices.ContainsFunc(r.GitDirs, func(dir string) bool { return g.Match(filepath.ToSlash(dir)) })
	case "onbranch":
		return r.Branch != "" && compileGlob(withAllBelow(pattern), false).Match(r.Branch)
	}
	return false
}

// gitDirPattern makes a pattern absolute, or lets it match at any depth.
func gitDirPattern(pattern, file string) string {
	switch {
	case strings.HasPrefix(pattern, "~/"):
		return quoteReal(home()) + pattern[1:]
	case strings.HasPrefix(pattern, "./"):
		return path.Dir(quoteReal(file)) + pattern[1:]
	case path.IsAbs(pattern) || filepath.IsAbs(pattern):
		return pattern
	}
	return "**/" + pattern
}

// quoteReal returns a pattern for just where a path leads.
func quoteReal(name string) string {
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		name = resolved
	}
	return quoteGlob(filepath.ToSlash(name))
}

func withAllBelow(pattern string) string {
	if strings.HasSuffix(pattern, "/") {
		return pattern + "**"
	}
	return pattern
}
