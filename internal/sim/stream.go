package sim

import (
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/pion/rtp"

	"tocsin/media/audio"
)

const (
	frameTime    = 20 * time.Millisecond
	frameSamples = audio.Rate / 50

	// portAttempts bounds the search for two free ports side by side.
	portAttempts = 50
	// drainTime lets the last packets of a call be read though its BYE was
	// handled first.
	drainTime = 100 * time.Millisecond
)

// A stream is the RTP of one call.
type stream struct {
	conn    *net.UDPConn
	control *net.UDPConn // never read: held so that the far end's RTCP lands on nobody else
	local   netip.AddrPort
	ssrc    uint32
	events  bool // whether we want RFC 4733
	version uint64
	terms   atomic.Pointer[terms]
	queue   chan *burst
}

// A burst is a run of frames that go out back to back.
type burst struct {
	frames []frame
	sent   chan struct{}
	// keysEnded is when the last packet with part of a key left. Read it once sent is closed.
	keysEnded time.Time
}

// A frame is what is sent in 20 ms.
type frame struct {
	sound  audio.PCM // silence pads it out
	events []keyEvent
	keyed  bool // it holds part of a key, as sound or as an event
	muted  bool // the events go instead of the sound
	lost   bool // the sound is numbered, but never arrives
}

func (a *Agent) openStream() (*stream, error) {
	conn, control, err := listenPair(a.addr.Addr())
	if err != nil {
		return nil, fmt.Errorf("opening RTP ports: %w", err)
	}
	s := &stream{
		conn: conn, control: control,
		local:  netip.AddrPortFrom(a.addr.Addr(), localPort(conn)),
		ssrc:   rand.Uint32(),
		events: a.options.DTMF.offersEvents(),
		queue:  make(chan *burst),
	}
	proposal := &terms{codecs: codecs, direction: "sendrecv"}
	if s.events {
		proposal.eventType = offeredEventType
	}
	s.terms.Store(proposal)
	return s, nil
}

// listenPair opens an even port and the odd one above it.
func listenPair(ip netip.Addr) (even, odd *net.UDPConn, err error) {
	listen := func(port uint16) (*net.UDPConn, error) {
		return net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(ip, port)))
	}
	for range portAttempts {
		var first, second *net.UDPConn
		if first, err = listen(0); err != nil {
			break
		}
		if second, err = listen(localPort(first) ^ 1); err != nil {
			_ = first.Close()
			continue
		}
		if localPort(first)%2 == 0 {
			return first, second, nil
		}
		return second, first, nil
	}
	return nil, nil, err
}

func (s *stream) close() {
	_ = s.control.Close()
	_ = s.conn.Close()
}

// drain has receive close the stream once it has read what is left.
func (s *stream) drain() { _ = s.conn.SetReadDeadline(time.Now().Add(drainTime)) }

// receive records the far end's audio and keys until the stream is drained.
func (s *stream) receive(ear *recording, signals *signals) {
	defer ear.finish()
	defer signals.finish()
	defer s.close()
	buffer := make([]byte, 2048)
	for {
		n, err := s.conn.Read(buffer)
		arrived := time.Now()
		if err != nil {
			return
		}
		var packet rtp.Packet
		if packet.Unmarshal(buffer[:n]) != nil || packet.Version != 2 {
			continue
		}
		if c, ok := codecOf(packet.PayloadType); ok {
			sound := make(audio.PCM, len(packet.Payload))
			for i, b := range packet.Payload {
				sound[i] = c.decode(b)
			}
			if gap, fresh := ear.add(packet.Header, sound, arrived); fresh {
				signals.addSound(gap, sound, arrived)
			}
		} else if packet.PayloadType == s.terms.Load().eventType {
			signals.addEvent(packet)
		}
	}
}

// transmit sends a frame every 20 ms until done. After a stall it catches up,
// so the far end always gets an unbroken stream.
func (s *stream) transmit(done <-chan struct{}) {
	out := sender{stream: s, sequence: uint16(rand.Uint32()), clock: rand.Uint32()}
	idle := make([]frame, 1)
	due := time.Now()
	for {
		b := &burst{frames: idle}
		select {
		case b = <-s.queue:
		default:
		}
		for _, f := range b.frames {
			if f.keyed {
				b.keysEnded = time.Now()
			}
			out.send(f)
			due = due.Add(frameTime)
			if !elapses(time.Until(due), done) {
				return
			}
		}
		if b.sent != nil {
			close(b.sent)
		}
	}
}

// A sender numbers and stamps a stream's packets.
type sender struct {
	*stream
	sequence uint16
	clock    uint32
}

func (s *sender) send(f frame) {
	t := s.terms.Load()
	for _, e := range f.events {
		// Every packet of a key carries the time at which it went down.
		header := rtp.Header{PayloadType: t.eventType, Timestamp: s.clock + uint32(e.start), Marker: e.start >= 0}
		for range e.copies() {
			s.write(t, header, e.payload())
		}
	}
	switch {
	case f.muted:
	case f.lost:
		s.sequence++
	default:
		sound, payload := make(audio.PCM, frameSamples), make([]byte, frameSamples)
		copy(sound, f.sound)
		for i, sample := range sound {
			payload[i] = t.codecs[0].encode(sample)
		}
		s.write(t, rtp.Header{PayloadType: t.codecs[0].payloadType, Timestamp: s.clock}, payload)
	}
	s.clock += frameSamples
}

func (s *sender) write(t *terms, header rtp.Header, payload []byte) {
	if !t.sending() {
		return
	}
	s.sequence++
	header.Version, header.SSRC, header.SequenceNumber = 2, s.ssrc, s.sequence
	if wire, err := (&rtp.Packet{Header: header, Payload: payload}).Marshal(); err == nil {
		_, _ = s.conn.WriteToUDPAddrPort(wire, t.remote) // a phone cannot tell that RTP is lost
	}
}
