package objects

import (
	"container/list"
	"sync"
)

const (
	cacheBytes = 48 << 20
	// linkOverhead is about what a cached link costs beyond its bytes.
	linkOverhead = 256
)

// A cache keeps the most recently used links, up to a number of bytes.
type cache struct {
	mu    sync.Mutex
	limit int
	used  int
	items map[cacheKey]*list.Element
	order list.List // of cacheItem, most recent first
}

type cacheKey struct {
	pack   *pack
	offset int64
}

type cacheItem struct {
	key  cacheKey
	link *link
}

func newCache(limit int) *cache {
	return &cache{limit: limit, items: map[cacheKey]*list.Element{}}
}

func (c *cache) get(p *pack, offset int64) *link {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.items[cacheKey{p, offset}]
	if e == nil {
		return nil
	}
	c.order.MoveToFront(e)
	return e.Value.(cacheItem).link
}

func (c *cache) put(p *pack, l *link) {
	c.mu.Lock()
	defer c.mu.Unlock()
	key := cacheKey{p, l.offset}
	if e := c.items[key]; e != nil {
		c.remove(e)
	}
	c.items[key] = c.order.PushFront(cacheItem{key, l})
	c.used += cap(l.bytes) + linkOverhead
	for c.used > c.limit {
		c.remove(c.order.Back())
	}
}

func (c *cache) remove(e *list.Element) {
	item := c.order.Remove(e).(cacheItem)
	delete(c.items, item.key)
	c.used -= cap(item.link.bytes) + linkOverhead
}

func (c *cache) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.items, c.used = map[cacheKey]*list.Element{}, 0
	c.order.Init()
}
