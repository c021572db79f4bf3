package sim

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"tocsin/media/audio"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// bounded ends a test that would otherwise hang.
func bounded(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want one with %q", err, text)
	}
}

func wantStatus(t *testing.T, err error, code int) {
	t.Helper()
	if status, ok := errors.AsType[*StatusError](err); !ok || status.Code != code {
		t.Fatalf("got error %v, want status %d", err, code)
	}
}

func awaitEnd(t *testing.T, c *Call) {
	t.Helper()
	select {
	case <-c.Done():
	case <-bounded(t).Done():
		t.Fatal("the call did not end")
	}
}

func listen(t *testing.T, options Options) *Agent {
	t.Helper()
	a, err := Listen(options)
	check(t, err)
	t.Cleanup(func() { check(t, a.Close()) })
	return a
}

// ringUp dials from one agent to another. It returns the ringing call, and a
// function that waits for the result of Dial.
func ringUp(ctx context.Context, t *testing.T, from, to *Agent, options DialOptions) (*Call, func() (*Call, error)) {
	t.Helper()
	var out *Call
	result := make(chan error, 1)
	options.Server = to.Addr()
	go func() {
		var err error
		out, err = from.Dial(ctx, options)
		result <- err
	}()
	in, err := to.Next(ctx, options.Number)
	check(t, err)
	return in, func() (*Call, error) {
		err := <-result
		return out, err
	}
}

func connect(t *testing.T, from, to *Agent, options DialOptions) (out, in *Call) {
	t.Helper()
	in, dialled := ringUp(bounded(t), t, from, to, options)
	check(t, in.Answer())
	out, err := dialled()
	check(t, err)
	return out, in
}

func TestACallCarriesAudioBothWays(t *testing.T) {
	t.Parallel()
	ctx := bounded(t)
	out, in := connect(t, listen(t, Options{}), listen(t, Options{}), DialOptions{Number: "*21#", From: "+34600"})
	if in.Number != "*21#" || in.CallerNumber != "+34600" || in.Header("max-forwards") != "70" || in.Invite() != out.Invite() {
		t.Errorf("call to %q from %q:\n%s", in.Number, in.CallerNumber, in.Invite())
	}
	low, high := audio.Tone(200*time.Millisecond, 440), audio.Tone(200*time.Millisecond, 1000)
	check(t, out.Play(low))
	check(t, in.Play(high))
	check(t, out.Hangup())
	awaitEnd(t, in)

	_, err := in.Hear(ctx, low)
	check(t, err)
	_, err = out.Hear(ctx, high)
	check(t, err)
	_, err = in.Hear(ctx, low)
	wantError(t, err, "the call has ended")
	if !Contains(in.Heard(), low) || Contains(in.Heard(), high) {
		t.Error("the callee should have heard the low tone alone")
	}
	if first, err := in.FirstSound(ctx); err != nil || first.Before(in.Arrived) || first.After(in.Ended()) {
		t.Errorf("first sound at %v (%v) in a call from %v to %v", first, err, in.Arrived, in.Ended())
	}
	wantError(t, in.Play(low), "the call has ended")
	check(t, in.Hangup())
}

func TestRejectionReachesTheCaller(t *testing.T) {
	t.Parallel()
	in, dialled := ringUp(bounded(t), t, listen(t, Options{}), listen(t, Options{}), DialOptions{Number: "160"})
	wantError(t, in.Press("1"), "not been answered")
	wantError(t, in.Press("1x"), "not a DTMF key")
	wantError(t, in.Reject(200), "400 to 699")
	check(t, in.Reject(486))
	_, err := dialled()
	wantStatus(t, err, 486)
	wantError(t, in.Answer(), "the call has ended")
}

func TestGivingUpEndsTheCallEvenAsItIsAnswered(t *testing.T) {
	t.Parallel()
	caller, callee := listen(t, Options{}), listen(t, Options{})
	for i := range 50 {
		ctx, giveUp := context.WithCancel(bounded(t))
		in, dialled := ringUp(ctx, t, caller, callee, DialOptions{Number: "160"})
		giveUp()
		if i > 0 {
			_ = in.Answer() // either may win
		}
		if out, err := dialled(); err == nil {
			check(t, out.Hangup())
		}
		awaitEnd(t, in)
	}
}

func TestCloseHangsUpAndWakesWaiters(t *testing.T) {
	t.Parallel()
	caller := listen(t, Options{})
	out, in := connect(t, caller, listen(t, Options{}), DialOptions{Number: "160"})
	check(t, caller.Close())
	awaitEnd(t, out)
	awaitEnd(t, in)
	_, err := caller.Next(bounded(t), "")
	wantError(t, err, "closed")
	_, err = caller.Dial(bounded(t), DialOptions{Server: caller.Addr()})
	wantError(t, err, "closed")
}

func TestACarrierChecksSecrets(t *testing.T) {
	t.Parallel()
	ctx := bounded(t)
	phone, carrier := listen(t, Options{}), listen(t, Options{Accounts: map[string]string{"home": "s3cret"}})
	wantError(t, phone.Register(ctx, carrier.Addr(), "home", "guess"), "wrong user or secret")
	wantStatus(t, phone.Register(ctx, carrier.Addr(), "other", "s3cret"), 403)
	_, err := phone.Dial(ctx, DialOptions{Server: carrier.Addr(), Number: "160", From: "home"})
	wantStatus(t, err, 401)
	expired, cancel := context.WithCancel(ctx)
	cancel()
	wantError(t, carrier.Registered(expired, "home"), "to register")

	check(t, phone.Register(ctx, carrier.Addr(), "home", "s3cret"))
	check(t, carrier.Registered(ctx, "home"))
	connect(t, phone, carrier, DialOptions{Number: "160", From: "home", Secret: "s3cret"})
	if n := len(carrier.Calls()); n != 1 {
		t.Errorf("%d calls rang, want only the authorised one", n)
	}
}

func TestOnlyTheLatestCallsAreRemembered(t *testing.T) {
	t.Parallel()
	a := listen(t, Options{})
	for i := range rememberedCalls + 2 {
		a.announce(&Call{Number: fmt.Sprint(i)})
	}
	next, err := a.Next(bounded(t), "")
	check(t, err)
	if calls := a.Calls(); len(calls) != rememberedCalls || calls[0].Number != "2" || next != calls[0] {
		t.Errorf("%d calls from number %s; next is %s", len(calls), calls[0].Number, next.Number)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	_, err := Listen(Options{DTMF: "pulse"})
	wantError(t, err, `"pulse" is not a DTMF mode`)
	_, err = Listen(Options{Listen: "5060"})
	wantError(t, err, `"5060" is not a SIP address`)
	_, err = ParseBehaviour("dance")
	wantError(t, err, `"dance" is not a behaviour`)
}
