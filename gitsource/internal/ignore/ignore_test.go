package ignore

import "testing"

// The patterns themselves are compared with Git's in package gitsource.

func TestWithLeavesItsReceiverAlone(t *testing.T) {
	parent := Rules{}.With("", "a\nb\nc\n")
	left, right := parent.With("", "left"), parent.With("", "right")
	if !left.Ignores("left", false) || left.Ignores("right", false) || right.Ignores("left", false) || parent.Ignores("left", false) {
		t.Error("rules leak between siblings")
	}
}

func FuzzRules(f *testing.F) {
	for _, seed := range []string{"*.log\n!keep.log", "/a/**/b/", `\#x\ `, "[!a-", "{a,b}[[:digit:]]"} {
		f.Add(seed, "a/keep.log")
	}
	f.Fuzz(func(t *testing.T, file, name string) {
		if len(file)+len(name) > 60 {
			t.Skip("long runs of wildcards are slow, as in Git")
		}
		rules := Rules{}.With("in/", file)
		if rules.Ignores("out/"+name, true) {
			t.Error("a file's rules reach outside its folder")
		}
		if rules.Ignores("in/"+name, false) && !rules.With("in/", file).Ignores("in/"+name, false) {
			t.Error("repeating the rules changes the verdict")
		}
	})
}
