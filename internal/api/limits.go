package api

import (
	"maps"
	"net/http"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"
)

// limits keeps any one client from wearing the server out. docs/api.md lists them.
type limits struct {
	strangers, newcomers *buckets // by address: with no credential, and with one not seen before
	users, alarms        *buckets // by credential; raising alarms has its own, which reading cannot empty

	// Wrong passwords. Those for a name from anywhere allow more, so that one
	// stranger cannot lock a nurse out.
	guessesAtName, guessesFrom, guessesAtNameFrom *buckets

	logins, streams, slowReads *semaphore.Weighted
}

func newLimits() *limits {
	return &limits{
		strangers: newBuckets(20, 100), newcomers: newBuckets(50, 200),
		users: newBuckets(50, 300), alarms: newBuckets(200, 1000),
		guessesAtNameFrom: newBuckets(rate.Every(time.Minute), 5),
		guessesFrom:       newBuckets(rate.Every(10*time.Second), 30),
		guessesAtName:     newBuckets(rate.Every(10*time.Second), 30),
		logins:            semaphore.NewWeighted(16), streams: semaphore.NewWeighted(1000), slowReads: semaphore.NewWeighted(2),
	}
}

// buckets is a token bucket for each key.
type buckets struct {
	rate  rate.Limit
	burst int

	mu      sync.Mutex
	byKey   map[string]*rate.Limiter
	pruneAt int
}

func newBuckets(r rate.Limit, burst int) *buckets {
	return &buckets{rate: r, burst: burst, byKey: map[string]*rate.Limiter{}}
}

func (b *buckets) of(key string) *rate.Limiter {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.byKey[key] == nil {
		if len(b.byKey) >= b.pruneAt { // a full bucket is as good as none
			maps.DeleteFunc(b.byKey, func(_ string, l *rate.Limiter) bool { return l.Tokens() >= float64(b.burst) })
			b.pruneAt = 2*len(b.byKey) + 1000
		}
		b.byKey[key] = rate.NewLimiter(b.rate, b.burst)
	}
	return b.byKey[key]
}

func (b *buckets) allow(key string) bool { return b.of(key).Allow() }

// guess runs a password check, unless there have been too many wrong ones.
func (l *limits) guess(name, address string, check func() (right bool)) error {
	counts := []*rate.Limiter{l.guessesAtNameFrom.of(name + " " + address), l.guessesFrom.of(address), l.guessesAtName.of(name)}
	for _, count := range counts {
		if count.Tokens() < 1 {
			return tooMany("too many wrong passwords; wait a minute", "60")
		}
	}
	if !l.logins.TryAcquire(1) {
		return tooMany("too many logins at once; try again", "1")
	}
	defer l.logins.Release(1)
	if !check() {
		for _, count := range counts {
			count.Reserve() // guesses made side by side run it into debt
		}
	}
	return nil
}

func tooMany(detail, retryAfter string) error {
	return huma.ErrorWithHeaders(huma.Error429TooManyRequests(detail), http.Header{"Retry-After": {retryAfter}})
}
