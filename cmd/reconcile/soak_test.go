//go:build unix

package main

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
)

var soakCommits = flag.Int("soak", 20, "how many commits TestSoak makes; at least 4")

// soakCachePeriod is enough commits for the fetch cache to fill and start afresh.
const soakCachePeriod = 40

// A soakGauge is flat if its level in the last quarter of the run is within
// factor and slack of that in the first, which includes the warm-up.
type soakGauge struct {
	name          string
	level         func(samples []float64) float64
	factor, slack float64
	quarters      [4][]float64
}

// soakMedian is for what a pass holds while it is still ending, such as open packs.
func soakMedian(samples []float64) float64 {
	return slices.Sorted(slices.Values(samples))[len(samples)/2]
}

func (g *soakGauge) check(t *testing.T) {
	var levels [4]float64
	for i, samples := range g.quarters {
		levels[i] = g.level(samples)
	}
	t.Logf("%-30s by quarter: %.0f", g.name, levels)
	if levels[0] == 0 || levels[3] > g.factor*levels[0]+g.slack {
		t.Errorf("%s is absent, or not flat", g.name)
	}
}

func soakGauges() []*soakGauge {
	peak := slices.Max[[]float64]
	gauges := []*soakGauge{
		{name: "go_memstats_next_gc_bytes", level: peak, factor: 1.25, slack: 4 << 20}, // twice the live heap
		{name: "go_goroutines", level: soakMedian, factor: 1, slack: 4},
	}
	if runtime.GOOS == "linux" {
		gauges = append(gauges, &soakGauge{name: "process_open_fds", level: soakMedian, factor: 1, slack: 4})
	}
	if *soakCommits >= 4*soakCachePeriod {
		gauges = append(gauges,
			&soakGauge{name: "cache_bytes", level: peak, factor: 1.5},
			&soakGauge{name: "process_resident_memory_bytes", level: peak, factor: 1.25})
	}
	return gauges
}

// TestSoak follows a remote through edits, removals, force-pushes and git gc.
func TestSoak(t *testing.T) {
	t.Parallel()
	packages := min(2**soakCommits, 200)
	m := newMachine(t)
	m.configure(m.serveHTTPS().settings...)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range packages {
		m.soakEdit(i, random)
	}
	m.commit()
	s := m.start()

	gauges := soakGauges()
	for i := range *soakCommits {
		head := m.soakCommit(i, random.IntN(packages), random)
		s.webhook()
		s.applies(head)
		sample := s.metrics()
		m.eachFile(machineFetchCache(), func(_ string, size int64) { sample["cache_bytes"] += float64(size) })
		for _, g := range gauges {
			quarter := 4 * i / *soakCommits
			g.quarters[quarter] = append(g.quarters[quarter], sample[g.name])
		}
	}
	for _, g := range gauges {
		g.check(t)
	}
	if s.stop(); strings.Contains(m.read("log"), "level=ERROR") {
		t.Error("a pass went wrong")
	}

	m.run(0, "--repo", "repo", "--dir", "fresh")
	if got, want := m.soakTree("data"), m.soakTree("fresh"); len(want) == 0 || !maps.Equal(got, want) {
		t.Errorf("the %d installed files differ from the %d of a fresh installation", len(got), len(want))
	}
}

// soakEdit gives each package an asset of its own. Were they alike, one that comes
// as another goes would be held as a change of key.
func (m *machine) soakEdit(n int, random *rand.Rand) {
	m.write(fmt.Sprintf("repo/p%d.json", n),
		fmt.Sprintf(`{"package": {"key": "p%d", "assets": {"attributeTypes": [{"key": "a%[1]d", "name": "%x"}]}}}`, n, random.Uint64()))
}

// soakCommit makes commit i, which edits, adds or removes package n.
func (m *machine) soakCommit(i, n int, random *rand.Rand) string {
	if i%10 == 9 {
		m.git("reset", "-q", "--hard", "HEAD~3")
	}
	if i%7 == 6 {
		m.git("rm", "-q", "--ignore-unmatch", fmt.Sprintf("p%d.json", n))
	} else {
		m.soakEdit(n, random)
	}
	head := m.commit()
	// After a force-push, this takes from the server the commit that the daemon has.
	if i%25 == 10 {
		m.git("reflog", "expire", "--expire=now", "--all")
		m.git("gc", "-q", "--prune=now")
	}
	return head
}

func (m *machine) soakTree(dir string) map[string]string {
	tree := map[string]string{}
	m.eachFile(dir+"/installed", func(name string, _ int64) { tree[strings.TrimPrefix(name, dir)] = m.read(name) })
	return tree
}
