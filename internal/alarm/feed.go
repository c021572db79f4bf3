package alarm

import "sync"

const feedBuffer = 4096

// A feed copies updates to whoever is watching.
type feed struct {
	mu       sync.Mutex
	watchers map[chan Update]struct{}
}

// Watch returns the updates from now until stop is called. The channel is
// closed if its reader falls too far behind, since alarms wait for nobody.
func (s *Service) Watch() (updates <-chan Update, stop func()) {
	f, watcher := &s.feed, make(chan Update, feedBuffer)
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.watchers == nil {
		f.watchers = map[chan Update]struct{}{}
	}
	f.watchers[watcher] = struct{}{}
	return watcher, func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		delete(f.watchers, watcher)
	}
}

func (f *feed) send(u Update) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for watcher := range f.watchers {
		select {
		case watcher <- u:
		default:
			delete(f.watchers, watcher)
			close(watcher)
		}
	}
}
