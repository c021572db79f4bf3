package sim

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"
	"github.com/zaf/g711"
)

const (
	sdpType = "application/sdp"
	// offeredEventType is the payload type we propose for RFC 4733 keys.
	offeredEventType = 101
)

var errNoCodec = errors.New("the far end has no plain RTP audio in PCMA or PCMU")

type codec struct {
	payloadType uint8
	name        string
	encode      func(int16) uint8
	decode      func(uint8) int16
}

var codecs = []codec{
	{8, "PCMA", g711.EncodeAlawFrame, g711.DecodeAlawFrame},
	{0, "PCMU", g711.EncodeUlawFrame, g711.DecodeUlawFrame},
}

func codecOf(payloadType uint8) (codec, bool) {
	i := slices.IndexFunc(codecs, func(c codec) bool { return c.payloadType == payloadType })
	if i < 0 {
		return codec{}, false
	}
	return codecs[i], true
}

// oppositeDirection is our side of each direction that the far end may ask for.
var oppositeDirection = map[string]string{
	"sendrecv": "sendrecv", "sendonly": "recvonly", "recvonly": "sendonly", "inactive": "inactive",
}

// terms are what the two ends have agreed about the audio or, until they have,
// what we propose.
type terms struct {
	remote    netip.AddrPort
	codecs    []codec // just one, once agreed
	eventType uint8   // 0 without RFC 4733
	direction string  // ours
	// An answer has a line for each offered stream, in order, even those it declines.
	declinedBefore, declinedAfter []*sdp.MediaDescription
}

func (t *terms) sending() bool {
	return t.remote.IsValid() && !t.remote.Addr().IsUnspecified() && strings.HasPrefix(t.direction, "send")
}

// negotiate adopts the far end's offer or answer.
func (s *stream) negotiate(body []byte) error {
	var session sdp.SessionDescription
	if err := session.Unmarshal(body); err != nil {
		return fmt.Errorf("unreadable SDP: %w", err)
	}
	for i, media := range session.MediaDescriptions {
		t, ok := audioTerms(&session, media)
		if !ok {
			continue
		}
		if !s.events {
			t.eventType = 0
		}
		t.declinedBefore, t.declinedAfter = decline(session.MediaDescriptions[:i]), decline(session.MediaDescriptions[i+1:])
		s.terms.Store(t)
		return nil
	}
	return errNoCodec
}

func audioTerms(session *sdp.SessionDescription, media *sdp.MediaDescription) (*terms, bool) {
	name, connection := media.MediaName, cmp.Or(media.ConnectionInformation, session.ConnectionInformation)
	if name.Media != "audio" || name.Port.Value == 0 || strings.Join(name.Protos, "/") != "RTP/AVP" ||
		connection == nil || connection.Address == nil {
		return nil, false
	}
	ip, err := netip.ParseAddr(connection.Address.Address)
	if err != nil {
		return nil, false
	}
	t := &terms{remote: netip.AddrPortFrom(ip, uint16(name.Port.Value)), direction: "sendrecv"}
	for _, attribute := range slices.Concat(session.Attributes, media.Attributes) {
		t.direction = cmp.Or(oppositeDirection[attribute.Key], t.direction)
		format, encoding, _ := strings.Cut(attribute.Value, " ")
		if attribute.Key == "rtpmap" && strings.EqualFold(encoding, "telephone-event/8000") {
			t.eventType, _ = payloadType(format)
		}
	}
	for _, format := range name.Formats {
		number, valid := payloadType(format)
		if c, ok := codecOf(number); valid && ok {
			t.codecs = []codec{c}
			return t, true
		}
	}
	return nil, false
}

func payloadType(format string) (uint8, bool) {
	number, err := strconv.ParseUint(format, 10, 7)
	if err != nil {
		return 0, false
	}
	return uint8(number), true
}

func decline(offered []*sdp.MediaDescription) (declined []*sdp.MediaDescription) {
	for _, media := range offered {
		name := media.MediaName
		name.Port = sdp.RangedPort{}
		declined = append(declined, &sdp.MediaDescription{MediaName: name})
	}
	return declined
}

// describe writes our side of the terms. It needs the call's lock.
func (s *stream) describe() []byte {
	t := s.terms.Load()
	media := &sdp.MediaDescription{MediaName: sdp.MediaName{
		Media: "audio", Port: sdp.RangedPort{Value: int(s.local.Port())}, Protos: []string{"RTP", "AVP"},
	}}
	for _, c := range t.codecs {
		media.WithCodec(c.payloadType, c.name, 8000, 0, "")
	}
	if t.eventType != 0 {
		media.WithCodec(t.eventType, "telephone-event", 8000, 0, "0-15")
	}
	media.WithValueAttribute("ptime", "20").WithPropertyAttribute(t.direction)

	ip, family := s.local.Addr().String(), "IP4"
	if s.local.Addr().Is6() {
		family = "IP6"
	}
	s.version++
	session := sdp.SessionDescription{
		Origin: sdp.Origin{
			Username: "-", SessionID: uint64(s.ssrc), SessionVersion: s.version,
			NetworkType: "IN", AddressType: family, UnicastAddress: ip,
		},
		SessionName:           "-",
		ConnectionInformation: &sdp.ConnectionInformation{NetworkType: "IN", AddressType: family, Address: &sdp.Address{Address: ip}},
		TimeDescriptions:      []sdp.TimeDescription{{}},
		MediaDescriptions:     slices.Concat(t.declinedBefore, []*sdp.MediaDescription{media}, t.declinedAfter),
	}
	body, _ := session.Marshal() // it has no way to fail
	return body
}
