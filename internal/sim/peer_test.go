package sim

import (
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/emiago/sipgo/sip"
	"github.com/pion/rtp"
)

// A peer is a far end whose every message the test writes.
type peer struct {
	t          *testing.T
	agent      *Agent
	sip, media *net.UDPConn
	callID     string
	toTag      string
}

func newPeer(t *testing.T, options Options) *peer {
	p := &peer{t: t, agent: listen(t, options), callID: "call"}
	var err error
	p.sip, p.media, err = listenPair(p.agent.addr.Addr())
	check(t, err)
	for _, conn := range []*net.UDPConn{p.sip, p.media} {
		check(t, conn.SetReadDeadline(time.Now().Add(time.Minute)))
		t.Cleanup(func() { check(t, conn.Close()) })
	}
	return p
}

// offer is SDP for the formats, of which 96 is telephone-event.
func (p *peer) offer(formats string) string {
	return fmt.Sprintf("v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"+
		"m=audio %d RTP/AVP %s\r\na=rtpmap:96 telephone-event/8000\r\n", localPort(p.media), formats)
}

func (p *peer) send(method string, sequence int, body string, headers ...string) {
	to := "<sip:160@127.0.0.1>"
	if p.toTag != "" {
		to += ";tag=" + p.toTag
	}
	p.write(strings.Join(append([]string{
		fmt.Sprintf("%s sip:160@%s SIP/2.0", method, p.agent.Addr()),
		fmt.Sprintf("Via: SIP/2.0/UDP %s;branch=z9hG4bK%s%d", p.sip.LocalAddr(), p.callID, sequence),
		`From: "Room \"A\"" <sip:101@127.0.0.1>;tag=peer`,
		"To: " + to,
		"Call-ID: " + p.callID,
		fmt.Sprintf("CSeq: %d %s", sequence, method),
		fmt.Sprintf("Content-Length: %d", len(body)),
	}, headers...), "\r\n") + "\r\n\r\n" + body)
}

func (p *peer) write(wire string) {
	_, err := p.sip.WriteToUDPAddrPort([]byte(wire), p.agent.addr)
	check(p.t, err)
}

func (p *peer) read(conn *net.UDPConn) []byte {
	p.t.Helper()
	buffer := make([]byte, 4096)
	n, err := conn.Read(buffer)
	check(p.t, err)
	return buffer[:n]
}

// expect skips to the next message with that CSeq and start of its first line.
func (p *peer) expect(start, cseq string) sip.Message {
	p.t.Helper()
	for {
		wire := p.read(p.sip)
		msg, err := sip.ParseMessage(wire)
		check(p.t, err)
		if strings.HasPrefix(strings.TrimPrefix(string(wire), "SIP/2.0 "), start) && msg.CSeq().Value() == cseq {
			return msg
		}
	}
}

func (p *peer) reply(req sip.Message, status int) {
	p.write(sip.NewResponseFromRequest(req.(*sip.Request), status, reasonPhrase(status), nil).String())
}

func (p *peer) packet() (packet rtp.Packet) {
	check(p.t, packet.Unmarshal(p.read(p.media)))
	return packet
}

func (p *peer) ring(offer string) *Call {
	p.t.Helper()
	p.send("INVITE", 1, offer)
	c, err := p.agent.Next(bounded(p.t), "160")
	check(p.t, err)
	return c
}

// connect returns an answered call and the SDP of its 200.
func (p *peer) connect(offer string) (*Call, string) {
	p.t.Helper()
	c := p.ring(offer)
	answered := background(c.Answer)
	ok := p.expect("200", "1 INVITE")
	p.toTag = tag(ok.To().Params)
	p.send("ACK", 1, "")
	check(p.t, <-answered)
	return c, string(ok.Body())
}

func background(work func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- work() }()
	return result
}
