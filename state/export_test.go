package state

// SetFault has fault asked before each change that s makes to the disk.
func (s *Store) SetFault(fault func(op, path string) error) { s.disk.fault = fault }
