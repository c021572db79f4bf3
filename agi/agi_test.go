package agi

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
)

// The scenarios in e2e use a real Asterisk. This fake does what it cannot be made to.

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// converse opens a session on which Asterisk, for each pair, awaits the first text and sends the second.
func converse(t *testing.T, exchanges ...string) *Session {
	ours, theirs := net.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer theirs.Close()
		_, _ = io.WriteString(theirs, "agi_callerid: 101\nagi_calleridname: x\nagi_callerid: 666\nagi_arg_1: a: b\n\n")
		for i := 0; i < len(exchanges); i += 2 {
			got := make([]byte, len(exchanges[i]))
			if _, err := io.ReadFull(theirs, got); err != nil || string(got) != exchanges[i] {
				t.Errorf("Asterisk got %q, %v; want %q", got, err, exchanges[i])
				return
			}
			if exchanges[i+1] != "" {
				_, _ = io.WriteString(theirs, exchanges[i+1])
			}
		}
	}()
	s, err := open(ours)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close(); <-done })
	return s
}

func TestVariablesAndQuoting(t *testing.T) {
	s := converse(t, `SET VARIABLE "A" "x\" \\ y"`+"\n", "200 result=1\n", `GET VARIABLE "B"`+"\n", "200 result=1 (a (b) c)\n")
	if s.Variable("callerid") != "101" || s.Variable("arg_1") != "a: b" {
		t.Errorf("got %v", s.variables)
	}
	if s.Set("A", "x\nHANGUP") == nil || s.Set("A", strings.Repeat("x", 3000)) == nil {
		t.Error("a value that would break the line was sent")
	}
	if err := s.Set("A", `x" \ y`); err != nil {
		t.Error(err)
	}
	if value, err := s.Get("B"); value != "a (b) c" || err != nil {
		t.Errorf("got %q, %v", value, err)
	}
}

func TestAUsageReplyDoesNotPutTheSessionOutOfStep(t *testing.T) {
	s := converse(t, "ANSWER\n", "520-Invalid command syntax.\n200 result=0 is what it returns\n520 End of proper usage.\n",
		"WAIT FOR DIGIT 60000\n", "200 result=35\nHANGUP\n")
	if err := s.Answer(); err == nil || !strings.Contains(err.Error(), "520") {
		t.Error(err)
	}
	if key, err := s.WaitForDigit(t.Context(), time.Minute); key != '#' || err != nil {
		t.Errorf("got %q, %v", key, err)
	}
}

func TestEveryFormOfHangup(t *testing.T) {
	for _, said := range []string{"HANGUP\n", "200 result=-1\n", "511 Command Not Permitted on a dead channel\n", "", strings.Repeat("x", 2*maxLine)} {
		if err := converse(t, "ANSWER\n", said).Answer(); !errors.Is(err, ErrHangup) {
			t.Errorf("%.20q: %v", said, err)
		}
	}
}

func TestAWaitIsNudgedUntilItEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := converse(t, "WAIT FOR DIGIT 60000\n", "", " ", "", " ", "200 result=1\n", "NOOP\n", "200 result=0\n")
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if key, err := s.WaitForDigit(ctx, time.Minute); key != 0 || err != nil {
			t.Errorf("got %q, %v", key, err)
		}
	})
}

func FuzzReading(f *testing.F) {
	f.Add("agi_request: x\n\n200 result=1 (v)\n520-\n520 \nHANGUP\n")
	f.Fuzz(func(t *testing.T, input string) {
		lines := bufio.NewScanner(strings.NewReader(input))
		if variables, _ := readVariables(lines); len(variables) > maxVariables {
			t.Errorf("%d variables", len(variables))
		}
		for r, err := readReply(lines); err == nil; r, err = readReply(lines) {
			if r.err() == nil && !strings.HasPrefix(r.line, "200") {
				t.Errorf("%q passed for success", r.line)
			}
		}
	})
}
