package remote

import (
	"io/fs"
	"testing"
	"testing/fstest"
)

func TestCacheIsFullBySize(t *testing.T) {
	info, err := fs.Stat(fstest.MapFS{"a.pack": {Data: make([]byte, maxGrowth+1000)}}, "a.pack")
	if err != nil {
		t.Fatal(err)
	}
	c := cache{checked: map[string]fs.FileInfo{"a.pack": info}}
	if c.isFull(&cacheState{FirstPack: 500}) || !c.isFull(&cacheState{FirstPack: 499}) {
		t.Error("the bound is not twice the first pack plus maxGrowth")
	}
}

func TestCacheIsFullByNumberOfPacks(t *testing.T) {
	withPacks := func(n int) *cacheState { return &cacheState{Files: make([]string, 2*n)} }
	if c := new(cache); c.isFull(withPacks(maxPacks-1)) || !c.isFull(withPacks(maxPacks)) {
		t.Error("the bound is not maxPacks")
	}
}
