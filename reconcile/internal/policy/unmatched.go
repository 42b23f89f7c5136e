package policy

import (
	"fmt"
	"iter"
	"path"
	"strconv"
	"strings"
	"unicode"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/reconcile/reconcile/reconcile/internal/archive"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// CheckPaths warns of what has no effect on the given files: a path pattern
// that matches none, and a policy under a name that is not read.
func (p *Policy) CheckPaths(files iter.Seq[string]) (faults diag.List) {
	for name := range files {
		if isMisnamedPolicy(name) {
			faults.Add(diag.UnmatchedPolicy, diag.Place{File: name}, "%s is not read, because the policy must be named %s", name, FileName).
				Fix("rename it with `%s`", shell.Command("git mv", "", name, FileName))
		}
	}
	for setting, patterns := range map[string]Paths{"exclude": p.Exclude, "reference": p.Reference} {
		for _, e := range patterns {
			check{setting, "file", files, matchPath}.report(&faults, e)
		}
	}
	for _, e := range p.Archives {
		p.checkArchives(&faults, e, files)
	}
	return faults
}

func isMisnamedPolicy(name string) bool {
	stem := strings.TrimSuffix(strings.TrimPrefix(name, "."), ".txt")
	return name != FileName && strings.EqualFold(stem, FileName)
}

func (p *Policy) checkArchives(faults *diag.List, e Entry, files iter.Seq[string]) {
	isArchive := func(pattern, name string) bool { return archive.HasExtension(name) && matchPath(pattern, name) }
	c := check{"archives", ".gz or .zip file", files, isArchive}
	name, matched := c.first(e.Name)
	c.matches = func(pattern, name string) bool {
		return isArchive(pattern, name) && (p.Include.Match(name) || p.Reference.Match(name))
	}
	if _, included := c.first(e.Name); matched && !included {
		faults.Add(diag.UnmatchedPolicy, e.At, "%q in archives matches only files that include leaves out, such as %s", e.Name, name).
			Fix("add the pattern to include, or for copies of the platform's packages to reference")
		return
	}
	c.report(faults, e)
}

// CheckKeys warns of each pattern under skip or protect that matches none of the
// given keys, and cannot be meant for a provided package either.
func (p *Policy) CheckKeys(keys iter.Seq[string]) (faults diag.List) {
	for setting, list := range map[string]*Keys{"skip": &p.Skip, "protect": &p.Protect} {
		for _, e := range list.patterns {
			if !p.Provided.mayShareKey(e.Name) {
				check{setting, "package", keys, doublestar.MatchUnvalidated}.report(&faults, e)
			}
		}
	}
	return faults
}

// mayShareKey judges by the fixed starts and ends of the patterns, and errs towards yes.
func (k *Keys) mayShareKey(pattern string) bool {
	start := func(s string) string { return s[:fixedPart(s)] }
	end := func(s string) string { return s[strings.LastIndexAny(s, "*?]}")+1:] }
	agree := func(has func(s, affix string) bool, a, b string) bool { return has(a, b) || has(b, a) }
	for _, e := range k.patterns {
		if agree(strings.HasPrefix, start(e.Name), start(pattern)) && agree(strings.HasSuffix, end(e.Name), end(pattern)) {
			return true
		}
	}
	return false
}

// A check tries the patterns of one setting on the names that they are for.
type check struct {
	setting, noun string
	names         iter.Seq[string]
	matches       func(pattern, name string) bool
}

func (c check) first(pattern string) (string, bool) {
	for name := range c.names {
		if c.matches(pattern, name) {
			return name, true
		}
	}
	return "", false
}

func (c check) report(faults *diag.List, e Entry) {
	_, matched := c.first(e.Name)
	if !matched && e.At.File != "" {
		faults.Add(diag.UnmatchedPolicy, e.At, "%q in %s matches no %s", e.Name, c.setting, c.noun).Fix("%s", c.advise(e.Name))
	}
}

// advise names the slip in a pattern, if it is one of the usual ones.
func (c check) advise(pattern string) string {
	if strings.ContainsFunc(pattern, unicode.IsControl) {
		return fmt.Sprintf("in double quotes a backslash starts an escape: write %s", strings.ReplaceAll(strconv.Quote(pattern), `\`, "/"))
	}
	caseless := c
	caseless.matches = func(pattern, name string) bool { return c.matches(strings.ToLower(pattern), strings.ToLower(name)) }
	if name, ok := caseless.first(pattern); ok {
		return fmt.Sprintf("letter case counts: write it as in %s", name)
	}
	if c.noun == "package" {
		return adviseKey(pattern)
	}
	anywhere := path.Join("**", pattern)
	if name, ok := c.first(anywhere); ok {
		return fmt.Sprintf("a pattern starts at the folder of %s: write %q to match %s", FileName, anywhere, name)
	}
	return "correct it, or remove it"
}

func adviseKey(pattern string) string {
	if strings.ContainsAny(pattern, `/\`) {
		return "it is matched against keys, which hold no slash or backslash: write a pattern of keys, or list the path under exclude"
	}
	return "correct it, or remove it"
}
