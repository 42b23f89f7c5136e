// Package diagram draws a dependency graph as a text tree, and for Graphviz and
// Mermaid. Package page draws it for a browser.
//
// Edges point from a package to what it depends on. A graph may have cycles.
// Keys, names and messages come from outside, and stay text in every format.
package diagram
