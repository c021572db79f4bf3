package pbx

import (
	"crypto/subtle"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Sounds brings WAV files within Asterisk's reach.
type Sounds interface {
	// Offer returns the media URI for the file, good until release is called.
	Offer(path string) (uri string, release func())
}

// LocalSounds is for an Asterisk that can read our files.
type LocalSounds struct{}

// Offer implements Sounds.
func (LocalSounds) Offer(path string) (string, func()) {
	return "sound:" + strings.TrimSuffix(path, ".wav"), func() {}
}

// SoundsRoute is the pattern under which RemoteSounds must be served.
const SoundsRoute = "GET /speech/{token}/{slot}"

// RemoteSounds lets an Asterisk on another host fetch files over HTTP.
//
// Asterisk keeps a copy of every URL it has played, for ever. So files are
// offered in a few numbered slots that are used over and over, and each fetch
// replaces the copy before it.
type RemoteSounds struct {
	base, token string

	mu    sync.Mutex
	slots []string // paths; empty when free
}

// NewRemoteSounds offers files below baseURL to whoever knows token.
func NewRemoteSounds(baseURL, token string) *RemoteSounds {
	return &RemoteSounds{base: strings.TrimSuffix(baseURL, "/"), token: token}
}

// Offer implements Sounds.
func (r *RemoteSounds) Offer(path string) (string, func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	slot := slices.Index(r.slots, "")
	if slot < 0 {
		slot, r.slots = len(r.slots), append(r.slots, "")
	}
	r.slots[slot] = path
	return fmt.Sprintf("sound:%s/speech/%s/%d.wav", r.base, r.token, slot), func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.slots[slot] = ""
	}
}

func (r *RemoteSounds) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	wav, err := os.ReadFile(r.offered(req.PathValue("token"), req.PathValue("slot")))
	if err != nil {
		http.NotFound(w, req)
		return
	}
	// With no ETag either, Asterisk takes its copy as stale at every playback.
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("Content-Type", "audio/wav")
	_, _ = w.Write(wav) // Asterisk reports a broken fetch as a failed playback
}

func (r *RemoteSounds) offered(token, name string) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	slot, err := strconv.Atoi(strings.TrimSuffix(name, ".wav"))
	if err != nil || slot < 0 || slot >= len(r.slots) || subtle.ConstantTimeCompare([]byte(token), []byte(r.token)) != 1 {
		return ""
	}
	return r.slots[slot]
}
