package ami

import (
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"
)

// The scenarios in e2e use a real Asterisk. These fakes do what it cannot be made to.

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// serve answers each action after Login with reply's text, in which $ID is its ActionID.
func serve(t *testing.T, greeting string, reply func(action Message) string) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	go func() {
		defer listener.Close()
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		_, _ = fmt.Fprint(conn, greeting+"\r\n")
		for lines := newScanner(conn); ; {
			action, err := readMessage(lines)
			if err != nil {
				return
			}
			text := "Response: Success\nActionID: $ID\n\n"
			if action.Get("Action") != "Login" {
				if text = reply(action); text == "" {
					return
				}
			}
			_, _ = fmt.Fprint(conn, strings.NewReplacer("$ID", action.Get("ActionID"), "\n", "\r\n").Replace(text))
		}
	}()
	return listener.Addr().String()
}

func dial(t *testing.T, reply func(Message) string) *Client {
	client, err := Dial(t.Context(), serve(t, "Asterisk Call Manager/5.0.5", reply), "user", "secret")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

func TestListsAreKeptApartFromEvents(t *testing.T) {
	const unread = 5000
	client := dial(t, func(Message) string {
		return strings.Repeat("Event: UserEvent\nActionID: $ID\n\n", unread) + // somebody else's, with the same id
			"Response: Success\nActionID: $ID\nEventList: start\n\n" +
			"Event: Item\nActionID: $ID\nKey: one\nKey:  two: 2\n\n" +
			"Event: Done\nActionID: $ID\nEventList: Complete\n\n"
	})
	response, err := client.Do(t.Context(), "List")
	if err != nil || len(response.Items) != 1 || !slices.Equal(response.Items[0][2:], Message{{"Key", "one"}, {"Key", " two: 2"}}) {
		t.Fatalf("got %v, %v", response, err)
	}
	for range unread {
		if event, err := client.Next(); err != nil || event.Get("event") != "UserEvent" {
			t.Fatalf("got %v, %v", event, err)
		}
	}
}

func TestValuesCannotInjectHeaders(t *testing.T) {
	client := dial(t, func(action Message) string {
		return "Response: Error\nActionID: $ID\nMessage: got " + action.Get("Action") + "\n\n"
	})
	for _, field := range []Field{{"Data", "x\r\nAction: Command"}, {"Data", "x\n"}, {"Data", "x\x00"}, {"A: b", "c"}, {"Data", strings.Repeat("x", 1020)}} {
		_, err := client.Do(t.Context(), "Bad", field)
		if _, sent := errors.AsType[*Error](err); err == nil || sent {
			t.Errorf("%q was sent: %v", field, err)
		}
	}
	if _, err := client.Do(t.Context(), "Good"); err == nil || err.Error() != "ami: Good: got Good" {
		t.Errorf("afterwards: %v", err)
	}
}

func TestADroppedConnectionFailsActionsAndEvents(t *testing.T) {
	client := dial(t, func(Message) string { return "" })
	if _, err := client.Do(t.Context(), "Ping"); !errors.Is(err, io.EOF) {
		t.Errorf("Do: %v", err)
	}
	if _, err := client.Next(); !errors.Is(err, io.EOF) {
		t.Errorf("Next: %v", err)
	}
}

func TestTheWrongPortIsNamed(t *testing.T) {
	_, err := Dial(t.Context(), serve(t, "SSH-2.0-OpenSSH", nil), "user", "secret")
	if err == nil || !strings.Contains(err.Error(), `not an AMI port: it said "SSH-2.0-OpenSSH"`) {
		t.Error(err)
	}
}

func FuzzMessagesSurviveTheWire(f *testing.F) {
	f.Add("Variable", " a=b: c ")
	f.Fuzz(func(t *testing.T, key, value string) {
		sent := Message{{key, value}}
		wire, err := sent.encode()
		if err != nil {
			return
		}
		if got, err := readMessage(newScanner(strings.NewReader(string(wire)))); err != nil || !slices.Equal(got, sent) {
			t.Errorf("sent %q, got %q, %v", sent, got, err)
		}
	})
}
