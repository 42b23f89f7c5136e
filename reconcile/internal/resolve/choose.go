package resolve

import "slices"

// choose grows the install set from what the policy asks for until nothing
// more joins it.
func (g *Graph) choose() {
	var queue []*Node
	add := func(n, by *Node) {
		if n.Status == Unselected {
			n.Status, n.NeededBy = Selected, by
			queue = append(queue, n)
		}
	}
	// Patches and autoInstall packages join by themselves, when the last of
	// what they wait for is there.
	unmet, waiters := make([]int, len(g.Nodes)), make([][]*Node, len(g.Nodes))
	for _, n := range g.Nodes {
		if n.Status != Unselected {
			continue
		}
		joins := n.IsPatch() || n.Pkg.AutoInstall
		for _, e := range n.Edges {
			if n.Pkg.AutoInstall && !e.met() || e.Kind == Patches && !e.To.Present() {
				unmet[n.Index]++
				if n.IsPatch() || e.InRange() {
					waiters[e.To.Index] = append(waiters[e.To.Index], n)
				}
			}
		}
		if g.Policy.Install.Exact(n.Key) || joins && unmet[n.Index] == 0 || !joins && g.Policy.Install.Match(n.Key) {
			add(n, nil)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		n := queue[0]
		for _, e := range n.Edges {
			add(e.To, n)
		}
		for _, w := range waiters[n.Index] {
			if unmet[w.Index]--; unmet[w.Index] == 0 {
				add(w, nil)
			}
		}
	}
	g.markWaiting()
}

func (g *Graph) markWaiting() {
	for _, n := range g.Nodes {
		if n.Status != Unselected || !n.Pkg.AutoInstall {
			continue
		}
		n.Status = Waiting
		for _, e := range n.Edges {
			if !e.met() {
				n.WaitingFor = append(n.WaitingFor, e.To.Key)
			}
		}
		slices.Sort(n.WaitingFor)
		n.WaitingFor = slices.Compact(n.WaitingFor)
	}
}

func (e Edge) met() bool { return e.To.Present() && e.InRange() }

// InRange reports whether the target's version is acceptable, as far as it is known.
func (e Edge) InRange() bool {
	return e.Dep.Range == nil || !e.To.Version.Known() || e.Dep.Range.Allows(e.To.Version)
}
