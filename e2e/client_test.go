package e2e

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strings"

	"tocsin/internal/store"
)

// A client is another program that uses the API.
type client struct {
	w      *world
	http   *http.Client
	header http.Header
}

func (w *world) anonymous() *client { return &client{w, http.DefaultClient, http.Header{}} }

// client adds a user, and uses a token of theirs. args are more of `user add`.
func (w *world) client(name, role string, args ...string) *client {
	w.Helper()
	w.tocsin(append([]string{"user", "add", name, "--role", role}, args...)...)
	return w.anonymous().with("Authorization", "Bearer "+strings.TrimSpace(w.tocsin("token", "add", name, "test")))
}

func (c *client) with(header, value string) *client {
	other := &client{c.w, c.http, c.header.Clone()}
	other.header.Set(header, value)
	return other
}

type response struct {
	w      *world
	status int
	header http.Header
	body   string
}

func (c *client) open(request, body string) *http.Response {
	c.w.Helper()
	method, path, _ := strings.Cut(request, " ")
	req := need(http.NewRequestWithContext(c.w.ctx(), method, c.w.url()+"/api/v1"+path, strings.NewReader(body)))(c.w)
	if req.Header = c.header.Clone(); body != "" {
		req.Header.Set("Content-Type", "application/json")
	}
	resp, err := c.http.Do(req)
	c.w.must(err)
	return resp
}

// do makes a request such as "GET /alarms".
func (c *client) do(request, body string) response {
	c.w.Helper()
	resp := c.open(request, body)
	defer resp.Body.Close()
	return response{c.w, resp.StatusCode, resp.Header, string(need(io.ReadAll(resp.Body))(c.w))}
}

// is checks the status, that an error is a problem document, and that the body has each phrase.
func (r response) is(status int, phrases ...string) response {
	r.w.Helper()
	if r.status != status || status >= 400 && r.header.Get("Content-Type") != "application/problem+json" {
		r.w.Fatalf("got %d as %s, want %d: %.500s", r.status, r.header.Get("Content-Type"), status, r.body)
	}
	r.w.expectIn(r.body, phrases...)
	return r
}

func bodyOf[T any](r response) (value T) {
	r.w.Helper()
	r.w.must(json.Unmarshal([]byte(r.body), &value))
	return value
}

func asJSON[T any](value T) string {
	text, _ := json.Marshal(value)
	return string(text)
}

// An eventStream is an open GET /events.
type eventStream struct {
	w     *world
	lines *bufio.Scanner
}

func (c *client) events(query string) *eventStream {
	c.w.Helper()
	resp := c.open("GET /events"+query, "") //nolint:bodyclose // the clean-up does
	c.w.Cleanup(func() { _ = resp.Body.Close() })
	if resp.StatusCode != http.StatusOK {
		c.w.Fatalf("the stream answered %d", resp.StatusCode)
	}
	return &eventStream{c.w, bufio.NewScanner(resp.Body)}
}

// until returns the events up to one of that kind.
func (s *eventStream) until(kind store.Kind) (events []store.Event) {
	s.w.Helper()
	for s.lines.Scan() {
		var event store.Event
		if data, ok := bytes.CutPrefix(s.lines.Bytes(), []byte("data: ")); ok && json.Unmarshal(data, &event) == nil && event.ID != 0 {
			if events = append(events, event); event.Entry.Kind == kind {
				return events
			}
		}
	}
	s.w.Fatalf("the stream ended before %s: %v", kind, s.lines.Err())
	return nil
}

func storyOf(events []store.Event) (story []string) {
	for _, event := range events {
		story = append(story, event.Alarm.ID+" "+string(event.Entry.Kind))
	}
	return story
}
