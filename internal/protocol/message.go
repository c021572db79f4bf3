// Package protocol is what all telecare terminals say, whatever they speak.
// Its subpackages read each wire format, and do no network I/O.
package protocol

// A Message is one report from a terminal.
type Message struct {
	Account string `json:"account"`
	// Code is the event as the protocol writes it, such as "101" or "FA".
	Code string `json:"code"`
	// Type is the alarm type that rules match, such as "medical".
	Type string `json:"type"`
	// Element is what raised it: "terminal", "pendant", "pull cord", "zone 2".
	Element string `json:"element"`
	// Text is what the terminal adds in words, if anything.
	Text string `json:"text,omitempty"`

	// Technical messages are logged, and ring only by a rule that names Type.
	Technical bool `json:"technical"`
	// ListenIn says that the terminal keeps the line open for speech.
	ListenIn bool `json:"listen_in,omitempty"`
	// Cancels says that the terminal takes back its alarms.
	Cancels bool `json:"cancels,omitempty"`
}

// Types that Tocsin gives to what a terminal failed to say.
const (
	Unidentified = "unidentified" // a call that brought no valid message
	Heartbeat    = "heartbeat"    // a terminal that has fallen silent
)

// Anonymous stands for the account of a caller who gave neither that nor a caller id.
const Anonymous = "anonymous"

// Itself is the Element of a message that the terminal raised on its own.
const Itself = "terminal"

// TechnicalTypes lists the types of the technical messages in the built-in
// protocols, and Heartbeat.
func TechnicalTypes() []string {
	return []string{"battery", "mains", "test", "radio", "tamper", "trouble", "restore", "cancel", "status", "unknown", Heartbeat}
}
