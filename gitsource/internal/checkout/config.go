package checkout

import (
	"cmp"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// The limits of a repository's settings, with all that they include.
const (
	maxIncludeDepth = 10 // as in Git
	maxConfigFiles  = 1000
	maxConfigBytes  = 8 << 20
)

// A config holds the last value of each key, such as "core.autocrlf". But for
// their subsections, keys are in lower case.
type config map[string]string

// isTrue reports whether a key is set, and not to false.
func (c config) isTrue(key string) bool {
	return !slices.Contains([]string{"", "false", "no", "off", "0"}, strings.ToLower(c[key]))
}

// path returns a key as a path, which starts at dir if it is relative.
func (c config) path(key, dir string) string { return expandPath(c[key], dir) }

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

// readOwnConfig returns the settings of one file, with those that it includes.
func readOwnConfig(file string) (config, error) {
	r := configReader{config: config{}}
	err := r.read(file, 0)
	return r.config, cmp.Or(r.overLimit, err)
}

// readAllConfig returns what Git heeds: its defaults, the files of the system and the
// user, the given files, and the environment. It goes on without a file that it may not read.
func readAllConfig(repo includeFacts, files ...string) (config, error) {
	files = append(outerFiles(), files...)
	readWith := func(remoteURLs []string) *configReader {
		r := &configReader{includeFacts: repo, config: defaultConfig(), allURLs: remoteURLs}
		for _, file := range files {
			_ = r.read(file, 0)
		}
		_ = r.apply(slices.Values(fromEnvironment()), "", 0)
		return r
	}
	// A condition may ask for a remote that only a later file has.
	r := readWith(readWith(nil).urls)
	return r.config, r.overLimit
}

type configReader struct {
	includeFacts
	config  config
	urls    []string // of the remotes so far
	allURLs []string

	files, bytes int // so far
	// overLimit ends the reading.
	overLimit error
}

// read adds a file and those that it includes. After a syntax error it keeps what
// came before. That is safe: a format that is missed fails on its refs, and an
// ignore file that is missed hides nothing.
func (r *configReader) read(file string, depth int) error {
	data, err := disk.ReadFile(file, maxConfigBytes)
	r.overLimit = cmp.Or(r.overLimit, ifTooLarge(err))
	switch {
	case disk.IsAbsent(err):
		return nil
	case err != nil:
		return err
	}
	if r.files++; depth > maxIncludeDepth || r.files > maxConfigFiles {
		r.overLimit = cmp.Or(r.overLimit, fmt.Errorf("%s is included more than %d deep, or after %d other files: look for a loop of includes",
			file, maxIncludeDepth, maxConfigFiles))
	}
	r.count(len(data), file)
	return r.apply(parseConfig(string(data)), file, depth)
}

func (r *configReader) count(size int, file string) {
	if r.bytes += size; r.bytes > maxConfigBytes && r.overLimit == nil {
		r.overLimit = fmt.Errorf("%s is %w: Git's settings may have %d MiB in all, so shorten it", file, disk.ErrTooLarge, maxConfigBytes>>20)
	}
}

func (r *configReader) apply(settings iter.Seq[setting], file string, depth int) error {
	var err error
	for s := range settings {
		r.count(len(s.key), file) // Each key repeats its section's name, which may be long.
		if r.overLimit != nil {
			break
		}
		r.config[s.key] = s.value
		if _, isURL := subsection(s.key, "remote", "url"); isURL {
			r.urls = append(r.urls, s.value)
		}
		condition, conditional := subsection(s.key, "includeif", "path")
		if s.key == "include.path" || conditional && r.holds(condition, file) {
			err = cmp.Or(err, r.read(expandPath(s.value, filepath.Dir(file)), depth+1))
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

// isPartialClone reports whether a remote has promised the objects that are missing.
func (c config) isPartialClone() bool {
	for key := range c {
		if _, ok := subsection(key, "remote", "promisor"); ok && c.isTrue(key) {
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
		"core.symlinks":       "true",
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

func isOn(variable string) bool { return config{variable: os.Getenv(variable)}.isTrue(variable) }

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
