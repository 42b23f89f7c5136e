package creatio

import (
	"bytes"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// An operation is one difference between a schema and its parent:
//
//	= MetaData.Schema.A2 "UsrOrder"
//	+ MetaData.Schema.D2 {"UId": "…", "A2": "UsrTotal", "S2": "…"}
//	~ MetaData.Schema.D2 ["…", "…"]
//	- MetaData.Schema.D1
//
// They set, add, put in order and take away. A value may span lines.
type operation struct {
	sign  byte
	path  string
	value jsonc.Value
}

func (s *schema) readOperations(text []byte) bool {
	rest := bytes.Trim(text, " \t\r\n\x1a")
	if len(rest) == 0 {
		return false
	}
	if !bytes.Contains(rest, []byte("\n")) {
		rest = bytes.ReplaceAll(rest, []byte("\r"), []byte("\n"))
	}
	for len(rest) > 0 {
		end := operationEnd(rest)
		op, ok := parseOperation(rest[:end])
		if !ok || !s.apply(op) {
			return false
		}
		rest = rest[end:]
	}
	return true
}

// startsOperation is true of no line of a JSON value.
func startsOperation(line []byte) bool {
	return len(line) > 2 && line[1] == ' ' && strings.IndexByte("=+-~", line[0]) >= 0
}

// operationEnd returns the offset of the second operation, or the length of text.
func operationEnd(text []byte) int {
	end := 0
	for line := range bytes.Lines(text) {
		if end > 0 && startsOperation(line) {
			break
		}
		end += len(line)
	}
	return end
}

func parseOperation(text []byte) (operation, bool) {
	if !startsOperation(text) {
		return operation{}, false
	}
	path, value, _ := bytes.Cut(bytes.TrimSpace(text[2:]), []byte(" "))
	op := operation{sign: text[0], path: string(path)}
	if op.sign == '-' {
		return op, len(value) == 0 && !bytes.ContainsAny(path, "\r\n")
	}
	var fault *jsonc.Error
	op.value, fault = jsonc.Parse(value, 0)
	return op, fault == nil
}

// apply reports whether it knows what op does to the columns.
func (s *schema) apply(op operation) bool {
	path, inSchema := strings.CutPrefix(op.path, "MetaData.Schema.")
	if !inSchema {
		return false
	}
	code, within, _ := strings.Cut(path, ".")
	s.note(code)
	switch {
	case code != columnsCode, op.sign == '~':
		return true
	case within == "":
		return s.addColumns(op.value)
	}
	column, property, _ := strings.Cut(within, ".")
	uid := guid(strings.Trim(column, `[]"`))
	if op.sign == '-' && property == "" {
		s.deleteColumn(uid)
	}
	s.adjustColumn(uid, property, op.value)
	return true
}
