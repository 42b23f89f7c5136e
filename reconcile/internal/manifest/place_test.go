package manifest

import "testing"

func TestPathBeside(t *testing.T) {
	file := func(key, path string) *Package { return &Package{Key: key, Path: path} }
	folder := func(key, path string) *Package {
		return &Package{Key: key, Path: path, Format: "Creatio", Files: []File{}}
	}
	newFile, newFolder := file("b", "export.json"), folder("B", "export/descriptor.json")
	for _, c := range []struct {
		pkg, other *Package
		want       string
	}{
		{newFile, file("a", "apps/first.json"), "apps/b.json"},
		{newFile, file("a", "apps/a/a.json"), "apps/b/b.json"},
		{newFile, file("a", "apps/first/manifest.json"), "apps/b/manifest.json"},
		{newFile, file("a", "manifest.json"), "b.json"},
		{newFile, folder("A", "apps/A/branches/1.0/descriptor.json"), "apps/b.json"},
		{newFolder, file("a", "apps/first/manifest.json"), "apps/B/descriptor.json"},
		{newFolder, folder("A", "A/descriptor.json"), "B/descriptor.json"},
		{newFolder, folder("A", "apps/A/branches/1.0/descriptor.json"), "apps/B/branches/1.0/descriptor.json"},
	} {
		if got := c.pkg.PathBeside(c.other); got != c.want {
			t.Errorf("%s beside %s: got %s, want %s", c.pkg.Key, c.other.Path, got, c.want)
		}
	}
}
