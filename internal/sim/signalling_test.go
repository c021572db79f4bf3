package sim

import (
	"fmt"
	"strings"
	"testing"

	"github.com/emiago/sipgo/sip"
)

func TestARepeatedInviteRingsOnceAndCancelEndsIt(t *testing.T) {
	t.Parallel()
	p := newPeer(t, Options{})
	p.write("not SIP")
	p.write("INVITE sip:160@127.0.0.1 SIP/2.0\r\nContent-Length: 0\r\n\r\n")
	c := p.ring(p.offer("8"))
	p.send("INVITE", 1, p.offer("8"))
	p.send("CANCEL", 1, "", "Reason: SIP;cause=200", "Reason: Q.850;cause=26")
	p.expect("180", "1 INVITE")
	p.expect("180", "1 INVITE")
	p.expect("200", "1 CANCEL")
	p.expect("487", "1 INVITE")
	awaitEnd(t, c)
	if n := len(p.agent.Calls()); n != 1 || c.CallerName != `Room "A"` || c.EndReason() != "SIP;cause=200, Q.850;cause=26" {
		t.Errorf("%d calls; caller %q, reason %q", n, c.CallerName, c.EndReason())
	}
}

func TestAnAnswerIsRepeatedAndOutlivesALateCancel(t *testing.T) {
	t.Parallel()
	p := newPeer(t, Options{})
	c := p.ring("")
	answered := background(c.Answer)
	p.expect("200", "1 INVITE")
	p.send("CANCEL", 1, "")
	ok := p.expect("200", "1 INVITE")
	if !strings.Contains(string(ok.Body()), "RTP/AVP 8 0 101") {
		t.Errorf("an INVITE with no offer got:\n%s", ok.Body())
	}
	p.toTag = tag(ok.To().Params)
	p.send("ACK", 1, p.offer("0"))
	check(t, <-answered)
	if got := p.packet().PayloadType; got != 0 {
		t.Errorf("payload type %d, want the ACK's PCMU", got)
	}
	p.send("BYE", 2, "", "Reason: Q.850;cause=16")
	p.expect("200", "2 BYE")
	if c.EndReason() != "Q.850;cause=16" {
		t.Errorf("reason %q", c.EndReason())
	}
	p.send("BYE", 3, "")
	p.expect("481", "3 BYE")
}

func TestTheFarEndCanChangeTheAudio(t *testing.T) {
	t.Parallel()
	p := newPeer(t, Options{})
	p.connect(p.offer("9 8 0"))
	if got := p.packet().PayloadType; got != 8 {
		t.Errorf("payload type %d, want PCMA", got)
	}
	p.send("INVITE", 2, p.offer("8")+"a=sendonly\r\nm=video 4000 RTP/AVP 99\r\n")
	if held := string(p.expect("200", "2 INVITE").Body()); !strings.HasSuffix(held, "a=recvonly\r\nm=video 0 RTP/AVP 99\r\n") {
		t.Errorf("hold with video got:\n%s", held)
	}
	p.send("ACK", 2, "")
	p.send("UPDATE", 3, p.offer("9"))
	p.expect("488", "3 UPDATE")
	p.send("UPDATE", 4, p.offer("0"))
	for p.packet().PayloadType != 0 {
		continue
	}
}

func TestAnOfferWithoutG711IsRefused(t *testing.T) {
	t.Parallel()
	p := newPeer(t, Options{})
	wantError(t, p.ring(p.offer("9")).Answer(), "PCMA or PCMU")
	p.expect("488", "1 INVITE")
}

func TestHangupOutlivesADeadFarEnd(t *testing.T) {
	t.Parallel()
	p := newPeer(t, Options{})
	c, _ := p.connect(p.offer("8"))
	check(t, c.Hangup())
	awaitEnd(t, c)
	p.expect("BYE", "1 BYE")
	p.expect("BYE", "1 BYE")
}

func TestAProbeEndsOnlyAForgottenCall(t *testing.T) {
	t.Parallel()
	p := newPeer(t, Options{})
	c, _ := p.connect(p.offer("8"))
	for i, status := range []int{200, 481} {
		probed := background(func() error { c.probe(); return nil })
		p.reply(p.expect("UPDATE", fmt.Sprint(i+1, " UPDATE")), status)
		check(t, <-probed)
		if ended := !c.Ended().IsZero(); ended != (status == 481) {
			t.Errorf("after %d, ended is %v", status, ended)
		}
	}
}

func TestADeafAgentIgnoresOptions(t *testing.T) {
	t.Parallel()
	for deaf, want := range map[bool]string{false: "SIP/2.0 200", true: "SIP/2.0 405"} {
		p := newPeer(t, Options{Deaf: deaf})
		p.send("OPTIONS", 1, "")
		p.send("SUBSCRIBE", 2, "")
		if got := string(p.read(p.sip)); !strings.HasPrefix(got, want) {
			t.Errorf("deaf %v: the first response is\n%s", deaf, got)
		}
	}
}

func TestARegistrationIsRefreshed(t *testing.T) {
	t.Parallel()
	p := newPeer(t, Options{})
	registered := background(func() error { return p.agent.Register(bounded(t), p.sip.LocalAddr().String(), "160", "") })
	ok := sip.NewResponseFromRequest(p.expect("REGISTER", "1 REGISTER").(*sip.Request), 200, "OK", nil)
	ok.AppendHeader(sip.NewHeader("Contact", "<sip:160@127.0.0.1>;expires=1"))
	p.write(ok.String())
	check(t, <-registered)
	p.expect("REGISTER", "2 REGISTER")
}

func TestAThousandCallsRingInOrder(t *testing.T) {
	t.Parallel()
	p := newPeer(t, Options{})
	for i := range 1000 {
		p.callID = fmt.Sprint(i)
		p.send("INVITE", 1, p.offer("8"))
		p.expect("180", "1 INVITE")
	}
	for i := range 1000 {
		c, err := p.agent.Next(bounded(t), "160")
		check(t, err)
		if c.Header("Call-ID") != fmt.Sprint(i) || c.stream != nil {
			t.Fatalf("call %d is %s, with stream %v", i, c.Header("Call-ID"), c.stream)
		}
	}
}
