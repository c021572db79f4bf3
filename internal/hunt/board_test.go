package hunt

import (
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// desk records what a board grants, as "alarm:line".
type desk struct {
	*board
	t      *testing.T
	mu     sync.Mutex
	grants []string
}

func onBoard(t *testing.T, scenario func(d *desk)) {
	synctest.Test(t, func(t *testing.T) { scenario(&desk{board: newBoard(), t: t}) })
}

// ask makes a claim that is younger than those before it.
func (d *desk) ask(name, lines string, w wish) *claim {
	time.Sleep(time.Millisecond)
	c := &claim{grant: func(line string) {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.grants = append(d.grants, name+":"+line)
	}}
	w.since, w.lines = time.Now(), strings.Fields(lines)
	d.want(c, w)
	return c
}

// expect lets every line settle, then checks the grants since the last time.
func (d *desk) expect(want ...string) {
	d.t.Helper()
	time.Sleep(2 * settleTime)
	d.mu.Lock()
	defer d.mu.Unlock()
	if !slices.Equal(d.grants, want) {
		d.t.Fatalf("granted %q, want %q", d.grants, want)
	}
	d.grants = nil
}

func TestServesByPriorityThenAge(t *testing.T) {
	onBoard(t, func(d *desk) {
		d.hold()
		d.ask("old", "a", wish{priority: 1})
		d.ask("new", "a", wish{priority: 1})
		d.ask("fire", "a", wish{priority: 0})
		d.expect()
		d.resume()
		for _, next := range []string{"fire:a", "old:a", "new:a"} {
			d.expect(next)
			d.release("a")
		}
		d.expect()
	})
}

func TestTakenLinesAreSkippedButSettlingOnesAwaited(t *testing.T) {
	onBoard(t, func(d *desk) {
		d.seize("a")
		d.ask("first", "a b c d", wish{})
		d.expect("first:b")
		d.release("a")
		d.ask("second", "a b c d", wish{})
		d.ask("third", "a b c d", wish{})
		d.expect("third:c", "second:a")
	})
}

func TestSimultaneousClaimsGetLinesAsTheyFree(t *testing.T) {
	onBoard(t, func(d *desk) {
		d.seize("b")
		c := d.ask("fire", "a b c", wish{all: true})
		d.expect("fire:a", "fire:c")
		d.release("b")
		d.expect("fire:b")
		d.want(c, wish{})
		d.release("a")
		d.expect()
	})
}

func TestLongestIdleGoesFirst(t *testing.T) {
	onBoard(t, func(d *desk) {
		d.used("a", time.Now())
		d.used("b", time.Now().Add(-time.Hour))
		d.used("a", time.Now().Add(-2*time.Hour)) // history is recalled newest first
		for _, name := range []string{"1", "2", "3"} {
			d.ask(name, "a b c", wish{byIdle: true})
		}
		d.expect("1:c", "2:b", "3:a")
	})
}

func TestAPausedClaimKeepsItsLinesOnlyFromLowerPriorities(t *testing.T) {
	onBoard(t, func(d *desk) {
		d.ask("fire", "a b", wish{priority: 0, paused: true})
		d.ask("call", "a", wish{priority: 1})
		d.ask("second fire", "b", wish{priority: 0})
		d.expect("second fire:b")
	})
}
