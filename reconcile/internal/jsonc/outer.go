package jsonc

// HasOuterName reports whether the outermost object of a text has a property whose
// name is wanted. It keeps no value, and so suits a text that [Parse] refuses as too
// long. If a string or comment cannot be read, the answer is yes.
func HasOuterName(text []byte, wanted func(name string) bool) bool {
	s, depth := scanner{text: text, line: 1}, 0
	for c := s.skipSpace(); s.i < len(text) && s.err == nil; c = s.skipSpace() {
		switch c {
		case '"':
			name, _ := s.quoted()
			if depth == 1 && s.skipSpace() == ':' && wanted(string(name)) {
				return true
			}
			continue
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		}
		s.advance()
	}
	return s.err != nil
}
