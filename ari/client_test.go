package ari

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	"github.com/coder/websocket"
	"go.uber.org/goleak"
)

// The scenarios in e2e use a real Asterisk. These fakes do what it cannot be made to.

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func fake(t *testing.T, handler http.HandlerFunc) *Client {
	server := httptest.NewServer(handler)
	client := New(server.URL, "user", "secret")
	t.Cleanup(server.Close)
	t.Cleanup(client.Close)
	return client
}

func TestEventsAreQueuedAndOutliveTheSocket(t *testing.T) {
	const events = 5000
	sent := make(chan struct{})
	client := fake(t, func(w http.ResponseWriter, r *http.Request) {
		defer close(sent)
		conn, err := websocket.Accept(w, r, nil)
		if err != nil {
			return
		}
		_ = conn.Write(r.Context(), websocket.MessageText, []byte(`{"type": "Novel", "cause": "not a number"}`))
		for i := range events {
			_ = conn.Write(r.Context(), websocket.MessageText, fmt.Appendf(nil, `{"playback": {"target_uri": "channel:%d"}}`, i))
		}
		_ = conn.Close(websocket.StatusGoingAway, "")
	})
	stream, err := client.Events(t.Context(), "app")
	if err != nil {
		t.Fatal(err)
	}
	defer stream.Close()
	<-sent // with nobody calling Next
	for i := range events {
		if event, err := stream.Next(); err != nil || event.ChannelID() != fmt.Sprint(i) {
			t.Fatalf("event %d: got %+v, %v", i, event, err)
		}
	}
	if _, err := stream.Next(); websocket.CloseStatus(err) != websocket.StatusGoingAway {
		t.Errorf("got %v, want the reason for the close", err)
	}
}

func TestHangupCopesWithOldAsterisksAndGoneChannels(t *testing.T) {
	var requests []string
	client := fake(t, func(w http.ResponseWriter, r *http.Request) {
		requests = append(requests, r.RequestURI)
		if r.URL.Query().Get("reason") != "normal" {
			w.WriteHeader(http.StatusBadRequest)
		} else {
			w.WriteHeader(http.StatusNotFound)
		}
	})
	err := client.Hangup(t.Context(), "a/b?", AnsweredElsewhere)
	if want := []string{"/ari/channels/a%2Fb%3F?reason=answered_elsewhere", "/ari/channels/a%2Fb%3F?reason=normal"}; err != nil || !slices.Equal(requests, want) {
		t.Errorf("got %q, %v", requests, err)
	}
}

func TestRefusalsAreToldFromSilence(t *testing.T) {
	client := fake(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			panic(http.ErrAbortHandler)
		}
		http.Error(w, `{"message": "it exists"}`, http.StatusConflict)
	})
	if err := client.Originate(t.Context(), Origination{ChannelID: "x"}); Status(err) != 409 || err.Error() != "ari: 409 it exists" {
		t.Errorf("a refusal: %v", err)
	}
	if _, err := client.Channels(t.Context()); err == nil || Status(err) != 0 {
		t.Errorf("a broken connection: %v", err)
	}
}
