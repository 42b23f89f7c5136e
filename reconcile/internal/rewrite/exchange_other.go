//go:build !linux && !darwin

package rewrite

// exchange is nil where two folders cannot be swapped in one step.
var exchange func(a, b string) error
