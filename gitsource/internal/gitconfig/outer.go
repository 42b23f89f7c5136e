package gitconfig

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

func userDir() string {
	return filepath.Join(cmp.Or(os.Getenv("XDG_CONFIG_HOME"), filepath.Join(home(), ".config")), "git")
}

func defaults() Config {
	return Config{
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

// SystemAttributes returns the attributes file of the whole machine, or "".
func SystemAttributes() string {
	if isOn("GIT_ATTR_NOSYSTEM") {
		return ""
	}
	return systemFile("gitattributes")
}

func isOn(variable string) bool { return Config{variable: os.Getenv(variable)}.IsTrue(variable) }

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
