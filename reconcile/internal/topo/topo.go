// Package topo orders a graph whose nodes are the numbers below n.
package topo

import (
	"container/heap"
	"slices"
)

// A Graph lists, for each node, the nodes that must come before it.
type Graph [][]int

// Sort orders the nodes, taking the lowest of those that are ready at each
// turn. Nodes on or behind a cycle are returned apart, in numeric order.
func (g Graph) Sort() (order, stuck []int) {
	blockers := make([]int, len(g))
	unblocks := g.reverse()
	var ready minHeap
	for n, before := range g {
		if blockers[n] = len(before); len(before) == 0 {
			ready = append(ready, n)
		}
	}
	order = make([]int, 0, len(g))
	for len(ready) > 0 {
		n := heap.Pop(&ready).(int)
		order = append(order, n)
		for _, next := range unblocks[n] {
			if blockers[next]--; blockers[next] == 0 {
				heap.Push(&ready, next)
			}
		}
	}
	for n, count := range blockers {
		if count > 0 {
			stuck = append(stuck, n)
		}
	}
	return order, stuck
}

func (g Graph) reverse() Graph {
	reversed := make(Graph, len(g))
	for n, before := range g {
		for _, m := range before {
			reversed[m] = append(reversed[m], n)
		}
	}
	return reversed
}

// Cycles returns one loop for each tangle of nodes: the shortest through the
// lowest node. Each node of a loop has an edge to the next, and the last to the first.
func (g Graph) Cycles() (loops [][]int) {
	component := g.components()
	done := make([]bool, len(g))
	for n := range g {
		if !done[component[n]] {
			done[component[n]] = true
			if loop := g.loopThrough(n, component); loop != nil {
				loops = append(loops, loop)
			}
		}
	}
	return loops
}

// components labels the strongly connected components, by Kosaraju's method.
func (g Graph) components() []int {
	var finished []int
	var visit func(edges Graph, n, label int, labels []int)
	visit = func(edges Graph, n, label int, labels []int) {
		if labels[n] >= 0 {
			return
		}
		labels[n] = label
		for _, m := range edges[n] {
			visit(edges, m, label, labels)
		}
		finished = append(finished, n)
	}
	seen, component := slices.Repeat([]int{-1}, len(g)), slices.Repeat([]int{-1}, len(g))
	for n := range g {
		visit(g, n, 0, seen)
	}
	reversed := g.reverse()
	for _, n := range slices.Backward(finished) {
		visit(reversed, n, n, component)
	}
	return component
}

func (g Graph) loopThrough(start int, component []int) []int {
	cameFrom := map[int]int{}
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, m := range g[queue[0]] {
			if m == start {
				loop := []int{queue[0]}
				for n := queue[0]; n != start; n = cameFrom[n] {
					loop = append(loop, cameFrom[n])
				}
				slices.Reverse(loop)
				return loop
			}
			if _, seen := cameFrom[m]; !seen && component[m] == component[start] {
				cameFrom[m] = queue[0]
				queue = append(queue, m)
			}
		}
	}
	return nil
}

type minHeap []int

func (h *minHeap) Len() int           { return len(*h) }
func (h *minHeap) Less(i, j int) bool { return (*h)[i] < (*h)[j] }
func (h *minHeap) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *minHeap) Push(n any)         { *h = append(*h, n.(int)) }
func (h *minHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
