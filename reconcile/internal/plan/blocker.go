package plan

// A Blocker tells which steps cannot be done once others have not been.
type Blocker struct {
	needing map[string][]string
	blocked map[string]bool
}

// Blocker starts with no step blocked.
func (p *Plan) Blocker() *Blocker {
	b := &Blocker{needing: map[string][]string{}, blocked: map[string]bool{}}
	need := func(key, needed string) { b.needing[needed] = append(b.needing[needed], key) }
	for _, n := range p.Order {
		for _, e := range n.Edges {
			need(n.Key, e.To.Key)
		}
	}
	for _, s := range p.Steps {
		for _, earlier := range s.after {
			need(s.Package, earlier.Package)
		}
		for _, a := range s.Assets {
			if a.MovedTo != "" {
				need(s.Package, a.MovedTo)
			}
		}
	}
	for _, chain := range p.chains {
		for i, s := range chain[1:] {
			need(s.Package, chain[i].Package)
		}
	}
	return b
}

// Block notes that a step was not done.
func (b *Blocker) Block(s *Step) {
	for queue := []string{s.Package}; len(queue) > 0; queue = queue[1:] {
		if key := queue[0]; !b.blocked[key] {
			b.blocked[key] = true
			queue = append(queue, b.needing[key]...)
		}
	}
}

// Blocked reports whether a step needs one that was not done, at any remove.
func (b *Blocker) Blocked(s *Step) bool { return b.blocked[s.Package] }
