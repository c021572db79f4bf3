// Package control is the private link from the tocsin commands to the server
// on the same machine. It is no public interface: both ends are this program.
//
// The server leaves its address and a token in data_dir, so whoever can read
// that directory can command it.
package control

import (
	"context"
	"crypto/subtle"
	"encoding/json"
	"net/http"

	"tocsin/internal/alarm"
	"tocsin/internal/store"
	"tocsin/internal/telecare"
)

const maxRequestBytes = 1 << 20

// A Server is what the commands can ask for.
type Server interface {
	// Ready returns nil if calls can be placed.
	Ready() error
	// Reload returns once the sites in the database are in force.
	Reload(ctx context.Context) error
	// TestPlayback has Asterisk play a clip to nobody.
	TestPlayback(ctx context.Context) error
}

// Handler serves everything below /control/.
func Handler(token string, server Server, alarms *alarm.Service, terminals *telecare.Service) http.Handler {
	mux := http.NewServeMux()
	for path, do := range map[string]func(context.Context) error{
		"ready":    func(context.Context) error { return server.Ready() },
		"reload":   server.Reload,
		"playback": server.TestPlayback,
	} {
		mux.HandleFunc("POST /control/"+path, func(w http.ResponseWriter, r *http.Request) {
			if err := do(r.Context()); err != nil {
				http.Error(w, err.Error(), http.StatusServiceUnavailable)
			}
		})
	}
	mux.HandleFunc("POST /control/request", func(w http.ResponseWriter, r *http.Request) { accept(w, r, alarms) })
	mux.HandleFunc("POST /control/watch", func(w http.ResponseWriter, r *http.Request) {
		updates, stop := alarms.Watch()
		defer stop()
		stream(w, r, updates)
	})
	mux.HandleFunc("POST /control/capture", func(w http.ResponseWriter, r *http.Request) { stream(w, r, terminals.Capture(r.Context())) })

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+token)) != 1 {
			http.Error(w, "wrong token", http.StatusUnauthorized)
			return
		}
		mux.ServeHTTP(w, r)
	})
}

func accept(w http.ResponseWriter, r *http.Request, alarms *alarm.Service) {
	var request store.Request
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRequestBytes)).Decode(&request); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	receipts, err := alarms.Accept(r.Context(), alarm.FromCLI, request)
	if err != nil {
		http.Error(w, "could not store the request; it is safe to repeat with the same id: "+err.Error(), http.StatusServiceUnavailable)
		return
	}
	_ = json.NewEncoder(w).Encode(receipts[0]) // the client reports a broken reply
}

func stream[T any](w http.ResponseWriter, r *http.Request, items <-chan T) {
	encoder, controller := json.NewEncoder(w), http.NewResponseController(w)
	for controller.Flush() == nil {
		select {
		case <-r.Context().Done():
			return
		case item, ok := <-items:
			if !ok || encoder.Encode(item) != nil {
				return
			}
		}
	}
}
