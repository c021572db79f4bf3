package speech

import (
	"container/list"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"time"

	"tocsin/media/audio"
)

// cacheFile matches the only files the cache may delete: its clips, and
// half-written ones that a crash left behind, which age out like the rest.
var cacheFile = regexp.MustCompile(`^[0-9a-f]{32}\.wav(\.\d+)?$`)

var wavHeaderSize = int64(len(audio.PCM{}.WAV()))

func clipName(identity []byte) string {
	sum := sha256.Sum256(identity)
	return fmt.Sprintf("%x.wav", sum[:16])
}

// cache is a directory of clips from which the least recently used are dropped.
// The files are the truth: modification times carry the order over a restart,
// and every hit is checked on disk.
type cache struct {
	dir   string // absolute, or empty when there is none
	limit int64

	mu     sync.Mutex
	size   int64
	byAge  list.List // of entry, oldest first
	byName map[string]*list.Element
}

type entry struct {
	name string
	size int64
}

func openCache(dir string, limit int64) (*cache, error) {
	c := &cache{limit: limit, byName: map[string]*list.Element{}}
	if dir == "" {
		return c, nil
	}
	var err error
	if c.dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	listing, err := os.ReadDir(c.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var files []fs.FileInfo
	for _, item := range listing {
		if info, err := item.Info(); err == nil && cacheFile.MatchString(item.Name()) {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	for _, info := range files {
		c.remember(entry{info.Name(), info.Size()})
	}
	return c, nil
}

// get returns the named clip, if its file is there and whole.
func (c *cache) get(name string) (Clip, bool) {
	if c.dir == "" {
		return Clip{}, false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	size, whole := wholeWAV(filepath.Join(c.dir, name))
	if !whole {
		c.forget(name)
		return Clip{}, false
	}
	return c.use(entry{name, size}), true
}

// put stores wav under name, so that a reader sees all of it or none.
func (c *cache) put(name string, wav []byte) (Clip, error) {
	if c.dir == "" {
		return Clip{}, errors.New("speech cache: no directory is set")
	}
	draft, err := c.writeDraft(name, wav)
	if err != nil {
		return Clip{}, fmt.Errorf("speech cache: %w", err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := os.Rename(draft, filepath.Join(c.dir, name)); err != nil {
		os.Remove(draft)
		return Clip{}, fmt.Errorf("speech cache: %w", err)
	}
	return c.use(entry{name, int64(len(wav))}), nil
}

// writeDraft does not sync, as somebody is waiting to hear this. What a power
// cut leaves unfinished is caught by wholeWAV.
func (c *cache) writeDraft(name string, wav []byte) (path string, err error) {
	if err := os.MkdirAll(c.dir, 0o700); err != nil {
		return "", err
	}
	f, err := os.CreateTemp(c.dir, name+".*")
	if err != nil {
		return "", err
	}
	_, err = f.Write(wav)
	if err = errors.Join(err, f.Close()); err != nil {
		os.Remove(f.Name())
		return "", err
	}
	return f.Name(), nil
}

// use makes e the newest entry and evicts others until the cache fits.
func (c *cache) use(e entry) Clip {
	c.remember(e)
	for c.size > c.limit && c.byAge.Len() > 1 {
		oldest := c.byAge.Front().Value.(entry)
		os.Remove(filepath.Join(c.dir, oldest.name))
		c.forget(oldest.name)
	}
	path := filepath.Join(c.dir, e.name)
	_ = os.Chtimes(path, time.Time{}, time.Now()) // failure only upsets the order after a restart
	samples := (e.size - wavHeaderSize) / 2
	return Clip{Path: path, Duration: time.Duration(samples) * time.Second / audio.Rate}
}

func (c *cache) remember(e entry) {
	c.forget(e.name)
	c.byName[e.name] = c.byAge.PushBack(e)
	c.size += e.size
}

func (c *cache) forget(name string) {
	if element, ok := c.byName[name]; ok {
		c.size -= c.byAge.Remove(element).(entry).size
		delete(c.byName, name)
	}
}

// wholeWAV reports a file's size, and whether its RIFF header agrees with it.
func wholeWAV(path string) (size int64, whole bool) {
	f, err := os.Open(path)
	if err != nil {
		return 0, false
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return 0, false
	}
	var riff [8]byte // the tag, then the length of all that follows
	if _, err := io.ReadFull(f, riff[:]); err != nil {
		return 0, false
	}
	size = int64(len(riff)) + int64(binary.LittleEndian.Uint32(riff[4:]))
	return size, string(riff[:4]) == "RIFF" && size == info.Size()
}
