package creatio

import (
	"fmt"
	"strings"
	"testing"
)

// expand writes out the UIds U1 and U2, and the start of each path.
var expand = strings.NewReplacer("U1", "AAAAAAAA-0000-0000-0000-000000000001", "U2", "aaaaaaaa-0000-0000-0000-000000000002", "$", "MetaData.Schema.").Replace

const entity = `= $A2 "UsrOrder"
+ $EG1.BK3 {
  "UId": "U2", "A2": "NoColumn", "CD1": [
    -1
  ]
}
+ $D2 {
  "UId": "U1",
  "A2": "UsrTotal",
  "S2": "MONEY"
}
+ $D2 {"UId": "U2", "A2": "UsrNote", "S2": "text"}
~ $D2 ["bbbbbbbb-0000-0000-0000-000000000003", "U1", "U2"]
= $D20.A2 "UsrOrderEvents"
- $D1
`

func describe(m *Metadata) string {
	switch {
	case m == nil:
		return "unknown"
	case m.NoEntity:
		return "no entity"
	}
	var columns []string
	for _, c := range m.Columns {
		columns = append(columns, fmt.Sprint(c.UID[len(c.UID)-1:], ":", c.Name, ":", c.Type))
	}
	return strings.Join(columns, " ")
}

func TestReadMetadata(t *testing.T) {
	const both = "1:UsrTotal:money 2:UsrNote:text"
	for _, c := range []struct{ name, text, want string }{
		{"operations", entity, both},
		{"CR LF", strings.ReplaceAll(entity, "\n", "\r\n\r\n"), both},
		{"CR", strings.ReplaceAll(entity, "\n", "\r"), both},
		{"JSON", `{"MetaData": {"Schema": {"D2": [{"UId": "U1", "A2": "UsrTotal", "S2": "money"}, {"UId": "U2", "A2": "UsrNote", "S2": "text"}]}}}`, both},
		{"adjusted", entity + `+ $D2.["U1"].E16 false` + "\n" + `- $D2.["U2"].E6`, both},
		{"retyped", entity + `= $D2.["U1"].S2 "integer"`, "1:UsrTotal:integer 2:UsrNote:text"},
		{"taken away", entity + `- $D2.["U1"]`, "2:UsrNote:text"},
		{"no columns", `= $A2 "UsrOrder"`, ""},
		{"page", `= $A2 "UsrPage"` + "\n" + `+ $HD6 "BasePage"`, "no entity"},
		{"process", `{"MetaData": {"Schema": {"A2": "UsrFlow", "BK4": []}}}`, "no entity"},

		{"empty", " \n", "unknown"},
		{"cut off", strings.Split(entity, `"S2"`)[0], "unknown"},
		{"merge markers", strings.Replace(entity, "= $D20", "=======\n= $D20", 1), "unknown"},
		{"stray line", entity + "stray\n", "unknown"},
		{"column with no sign", strings.Replace(entity, "+ $D2 {\n", "$D2 {\n", 1), "unknown"},
		{"column with no UId", entity + `+ $D2 {"A2": "UsrMore"}`, "unknown"},
		{"all columns taken away", entity + "- $D2", "unknown"},
		{"other JSON", `{"Schema": {"D2": []}}`, "unknown"},
	} {
		if got := describe(ReadMetadata([]byte(expand(c.text)))); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

// FuzzReadMetadata requires that a column can always be named, and told from the others.
func FuzzReadMetadata(f *testing.F) {
	f.Add([]byte(expand(entity)))
	f.Add([]byte(expand(`{"MetaData": {"Schema": {"D2": [{"UId": "U1", "A2": "a"}]}}}`)))
	f.Fuzz(func(t *testing.T, text []byte) {
		m := ReadMetadata(text)
		if m == nil {
			return
		}
		for _, c := range m.Columns {
			if !IsGUID(c.UID) || c.Name == "" || m.NoEntity {
				t.Errorf("got the column %+v in %+v", c, m)
			}
		}
	})
}
