// Package diagram draws a dependency graph: as a text tree, for Graphviz and
// Mermaid, and as a page, which the daemon also serves with its status.
//
// Edges point from a package to what it depends on. A graph may have cycles.
// Keys, names and messages come from outside, and stay text in every format.
package diagram
