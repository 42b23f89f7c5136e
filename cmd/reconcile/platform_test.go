//go:build linux

package main_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/reconcile/reconcile/reconcile"
)

// With this argument, a folder and load, list, finish or export, the test binary is that
// command of a loader for a model platform.
const platformArgument = "model-platform"

func init() {
	if len(os.Args) != 4 || os.Args[1] != platformArgument {
		return
	}
	commands := map[string]func(dir string) error{"load": loadOnPlatform, "list": listPlatform, "finish": restartPlatform, "export": exportFromPlatform}
	if err := commands[os.Args[3]](os.Args[2]); err != nil {
		// Whoever started us may be dead, so the test is told through a file.
		_ = os.WriteFile(filepath.Join(os.Args[2], "violation"), []byte(err.Error()), 0o644)
		os.Exit(1)
	}
	os.Exit(0)
}

// A platform is what the loader calls so far have built.
type platform struct {
	// Packages are by UId if they have one, and otherwise by key.
	Packages map[string]hosted
	// Seen has the step that each idempotency key stood for.
	Seen map[string]string
	// Last has, by package, the idempotency key of its latest step.
	Last           map[string]string
	Calls, Repeats int
	// NeedsRestart is set by a step, until the loader's finish.
	NeedsRestart bool
	// Meanwhile is an edit that somebody makes during the next step, if it has a key.
	Meanwhile hosted
}

// A hosted package is known by its key and the mark in its content.
type hosted struct {
	Key, Mark string
	Needs     []string
	Base      string
	// Stale is set on a patch when its base is written over it.
	Stale bool
}

func readPlatform(dir string) (*platform, error) {
	p := &platform{Packages: map[string]hosted{}, Seen: map[string]string{}, Last: map[string]string{}}
	data, err := os.ReadFile(filepath.Join(dir, "platform.json"))
	if errors.Is(err, fs.ErrNotExist) {
		return p, nil
	}
	return p, errors.Join(err, json.Unmarshal(data, p))
}

func loadOnPlatform(dir string) error {
	var call reconcile.Call
	if json.NewDecoder(os.Stdin).Decode(&call) != nil {
		os.Exit(1) // reconcile was killed before it had said what to do
	}
	return changePlatform(dir, fmt.Sprint(call.Action, " ", call.Package), func(p *platform) error { return p.load(&call) })
}

func restartPlatform(dir string) error {
	return changePlatform(dir, "finish", func(p *platform) error {
		p.NeedsRestart = false
		return nil
	})
}

func listPlatform(dir string) error {
	p, err := readPlatform(dir)
	list := []reconcile.PlatformPackage{}
	for _, pkg := range p.Packages {
		list = append(list, reconcile.PlatformPackage{Package: pkg.Key, Fingerprint: pkg.Mark})
	}
	_ = json.NewEncoder(os.Stdout).Encode(list) // whoever asked may have been killed
	return err
}

func exportFromPlatform(dir string) error {
	p, err := readPlatform(dir)
	text := p.Packages[os.Getenv("RECONCILE_PACKAGE")].file()
	_ = os.WriteFile(os.Getenv("RECONCILE_FILE"), []byte(text), 0o644) // whoever asked may have been killed
	return err
}

// file returns a Dawiso package as it is authored.
func (h hosted) file() string {
	needs, _ := json.Marshal(append([]string{}, h.Needs...))
	if h.Base == "" {
		return fmt.Sprintf(`{"package": {"key": %q, "name": %q, "dependsOn": %s, "assets": {}}}`, h.Key, h.Mark, needs)
	}
	return fmt.Sprintf(`{"package": {"key": %q, "name": %q, "basePackageKey": %q, "runAfter": %s,
		"assets": {"attributeTypes": [{"action": "add", "key": %[1]q, "name": %[2]q}]}}}`, h.Key, h.Mark, h.Base, needs)
}

func changePlatform(dir, what string, change func(*platform) error) error {
	lock, err := syscall.Open(filepath.Join(dir, "lock"), syscall.O_CREAT|syscall.O_RDWR, 0o644)
	if err != nil {
		return err
	}
	if syscall.Flock(lock, syscall.LOCK_EX|syscall.LOCK_NB) != nil {
		return fmt.Errorf("%s overlaps another loader", what)
	}
	p, err := readPlatform(dir)
	if err != nil {
		return err
	}
	parent := os.Getppid()
	if err := change(p); err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	if err := p.save(dir); err != nil {
		return err
	}
	// An orphan holds on to the platform, so that the next loader would meet it.
	if time.Sleep(2 * time.Millisecond); os.Getppid() != parent {
		time.Sleep(30 * time.Second)
	}
	return nil
}

func (p *platform) save(dir string) error {
	data, err := json.Marshal(p)
	temp := filepath.Join(dir, "platform.tmp")
	return errors.Join(err, os.WriteFile(temp, data, 0o644), os.Rename(temp, filepath.Join(dir, "platform.json")))
}

func (p *platform) load(call *reconcile.Call) error {
	id, pkg, err := readHosted(call.File)
	if err != nil {
		return err
	}
	p.Calls++
	if edit := p.Meanwhile; edit.Key != "" {
		p.Packages[edit.Key], p.Meanwhile = edit, hosted{}
	}
	step := fmt.Sprint(call.Action, call.Package, call.Revision, pkg.Mark)
	if call.Action == reconcile.Remove {
		step = fmt.Sprint(call.Action, call.Package, call.Revision)
	}
	if seen, ok := p.Seen[call.IdempotencyKey]; ok {
		if p.Repeats++; seen != step || p.Last[call.Package] != call.IdempotencyKey {
			return fmt.Errorf("its idempotency key was used for %s, and this is no retry of that", seen)
		}
		return nil // as a platform that honours the key would
	}
	p.Seen[call.IdempotencyKey], p.Last[call.Package] = step, call.IdempotencyKey
	p.NeedsRestart = true
	if call.Action == reconcile.Remove {
		return p.remove(append([]string{call.Package}, call.OtherNames...)...)
	}
	for _, key := range pkg.Needs {
		if needed, ok := p.Packages[key]; !ok || needed.Stale && needed.Base == pkg.Base {
			return fmt.Errorf("it needs %s, which is absent or was overwritten", key)
		}
	}
	for key, other := range p.Packages {
		if other.Base == pkg.Key {
			other.Stale = true
			p.Packages[key] = other
		}
	}
	p.Packages[id] = pkg
	return nil
}

func (p *platform) remove(keys ...string) error {
	for id, pkg := range p.Packages {
		if slices.Contains(keys, pkg.Key) {
			delete(p.Packages, id)
		} else if slices.Contains(pkg.Needs, keys[0]) {
			return fmt.Errorf("%s still needs it", pkg.Key)
		}
	}
	return nil
}

// readHosted reads a package as authored, in the shapes that the kill test writes.
func readHosted(path string) (id string, pkg hosted, err error) {
	var file struct {
		Descriptor struct{ Name, UID string }
		Package    struct {
			Key, Name, BasePackageKey string
			DependsOn, RunAfter       []string
		}
	}
	if mark, err := os.ReadFile(filepath.Join(path, "Schemas", "Page", "mark")); err == nil {
		data, err := os.ReadFile(filepath.Join(path, "descriptor.json"))
		err = errors.Join(err, json.Unmarshal(data, &file))
		return file.Descriptor.UID, hosted{Key: file.Descriptor.Name, Mark: string(mark)}, err
	}
	data, err := os.ReadFile(path)
	err = errors.Join(err, json.Unmarshal(data, &file))
	h := file.Package
	return h.Key, hosted{Key: h.Key, Mark: h.Name, Base: h.BasePackageKey, Needs: slices.Concat(h.DependsOn, h.RunAfter)}, err
}
