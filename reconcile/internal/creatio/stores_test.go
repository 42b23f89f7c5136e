package creatio

import (
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// siteOf reads entities, with ; between them:
//
//	PACKAGE.NAME[=UID] [<PARENT | ^REPLACED] [?FILE] [[~]COLUMN[=UID][:TYPE]…]
//
// ?FILE is metadata that cannot be read. ~ changes an inherited column, or with no type deletes it.
func siteOf(text string) (*Site, []*Entity) {
	types := map[string]string{"50": text50, "250": text250, "500": text500, "max": unlimited, "link": webLink, "date": date, "time": dateTime}
	identity := func(word string) (name, uid string) {
		if name, uid, ok := strings.Cut(word, "="); ok {
			return name, uid
		}
		return word, word
	}
	var entities []*Entity
	for spec := range strings.SplitSeq(text, ";") {
		words := strings.Fields(spec)
		e := &Entity{Metadata: new(Metadata), MetadataID: "file"}
		e.Package, e.Name, _ = strings.Cut(words[0], ".")
		e.Name, e.UID = identity(e.Name)
		for _, word := range words[1:] {
			column, dataType, _ := strings.Cut(word, ":")
			switch word[0] {
			case '<', '^':
				e.Parent, e.Replaces = Link{UID: word[1:], Name: word[1:]}, word[0] == '^'
			case '?':
				e.Metadata, e.MetadataID = nil, word[1:]
			case '~':
				e.Metadata.Changed = append(e.Metadata.Changed, Column{UID: column[1:], Type: types[dataType]})
			default:
				name, uid := identity(column)
				e.Metadata.Columns = append(e.Metadata.Columns, Column{UID: uid, Name: name, Type: types[dataType]})
			}
		}
		entities = append(entities, e)
	}
	return NewSite(entities), entities
}

func storesOf(text string) (list []stores.Store) {
	site, entities := siteOf(text)
	for _, e := range entities {
		list = append(list, site.Stores(site.TableOf(e))...)
	}
	return list
}

func TestStores(t *testing.T) {
	for _, c := range []struct{ name, before, after, want string }{
		{"a column goes", "A.T c d", "A.T c", "A#T/d"},
		{"a column is renamed", "A.T c", "A.T renamed=c", ""},
		{"a column has another UId", "A.T c", "A.T c=other", "A#T/c"},
		{"an entity goes", "A.T c; A.U c", "A.U c", "A#T"},
		{"an entity is renamed, and so is its table", "A.T c", "A.U=T c", "A#T"},
		{"an entity moves", "A.T c d", "B.T c", "A#T/d"},

		{"wider", "A.T a:50 b:250 c:500 d:date e:250 f:link", "A.T a:250 b:max c:max d:time e:link f:max", ""},
		{"narrower", "A.T a:250 b:max c:time d:500 e:link", "A.T a:50 b:500 c:date d:link e:250", "A#T/a A#T/b A#T/c A#T/d A#T/e"},
		{"another type", "A.T a:date", "A.T a:max", "A#T/a"},

		{"a parent's column goes", "A.P c d; B.T <P", "A.P c; B.T <P", "A#P/d B#T/d"},
		{"another parent", "A.P c; A.Q d; A.T <P", "A.P c; A.Q d; A.T <Q", "A#T/c"},
		{"a parent in between", "A.P c; A.T <P", "A.P c; A.Q <P d; A.T <Q", ""},
		{"a column moves up", "A.P; A.T <P c", "A.P c; A.T <P", ""},
		{"an inherited column is widened", "A.P c:50; A.T <P", "A.P c:50; A.T <P ~c:500", ""},
		{"an inherited column is narrowed", "A.P c:500; A.T <P", "A.P c:500; A.T <P ~c:50", "A#T/c"},
		{"an inherited column is deleted", "A.P c:50; A.T <P", "A.P c:50; A.T <P ~c", "A#T/c"},
		{"parents in a loop", "A.P <T c; A.T <P", "A.P <T c; A.T <P", ""},

		{"a column moves between replacing schemas", "A.T=a ^T c; B.T=b ^T", "A.T=a ^T; B.T=b ^T c", ""},
		{"a replacing schema's column leaves the heirs", "A.T; A.U <T; B.T=b ^T c", "A.T; A.U <T; B.T=b ^T", "B#T/c A#U/c"},

		{"a parent with no copy changes", "A.T <P", "A.T <Q", "A#T"},
		{"a parent with no copy moves further up", "A.T <P", "A.Q <P; A.T <Q", ""},
		{"the copy of a parent comes", "A.T <P ~c:50", "V.P c:50; A.T <P ~c:50", ""},
		{"a column with no copy is retyped", "A.T <P", "A.T <P ~c:50", "A#T"},
		{"a column with no copy is widened", "A.T <P ~c:50", "A.T <P ~c:500", ""},

		{"metadata becomes unreadable", "A.T c", "A.T ?torn", "A#T/c"},
		{"metadata goes", "A.T c", "A.T ?", "A#T/c"},
		{"unreadable metadata stays", "A.T ?torn", "A.T ?torn", ""},
		{"unreadable metadata changes", "A.P ?torn; A.T <P", "A.P c; A.T <P", "A#P A#T"},
		{"the same metadata is not fetched", "A.T c", "A.T ?file", ""},
		{"the same metadata is fetched", "A.T ?file", "A.T c", ""},
	} {
		var got []string
		for _, l := range stores.Outermost(stores.Lost(storesOf(c.before), stores.NewSet(storesOf(c.after)))) {
			got = append(got, l.Name.String())
		}
		if got := strings.Join(got, " "); got != c.want {
			t.Errorf("%s: the losses are %q, want %q", c.name, got, c.want)
		}
	}
}

func TestGist(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{`{"Columns": [{"A": 1}, {"B": 2}]}`, "{\"Columns\": [\r\n{\"B\": 2}, {\"A\": 1}]}", true},
		{"one\ntwo\n", "one\r\ntwo\r\n", true},
		{`[{"Id": 1, "Name": "a"}, {"Id": 2, "Name": "b"}]`, `[{"Id": 1, "Name": "b"}, {"Id": 2, "Name": "a"}]`, false},
		{`[1, 1]`, `[1]`, false},
		{`["1"]`, `[1]`, false},
	} {
		if same := Gist([]byte(c.a)) == Gist([]byte(c.b)); same != c.same {
			t.Errorf("%q and %q have one gist: %t, want %t", c.a, c.b, same, c.same)
		}
	}
}
