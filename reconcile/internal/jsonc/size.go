package jsonc

// Size returns the bytes of memory that v takes, which is about the size of its
// text without white space.
func (v Value) Size() int { return len(v.enc) }

// MostGrowth bounds [Value.IndentedSize] as a multiple of [Value.Size]: a value
// takes eight bytes or more, and at most two lines.
const MostGrowth = MaxDepth/2 + 8

// IndentedSize returns about how long v is when indented at a depth.
func (v Value) IndentedSize(depth int) int {
	const quotes, punctuation = 2, 2
	line := 2*depth + punctuation
	if v.Kind() < Array {
		return line + len(v.body()) + quotes
	}
	size := 2 * line
	for item := range v.Items() {
		size += item.IndentedSize(depth + 1)
	}
	for name, member := range v.Members() {
		size += len(name) + quotes + punctuation + member.IndentedSize(depth+1)
	}
	return size
}

// AppendLine appends v as plain JSON on one line, and a newline.
func (v Value) AppendLine(b []byte) []byte { return append(v.appendJSON(b, oneLine), '\n') }
