package sim

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"strings"

	"github.com/emiago/sipgo/sip"
)

// A StatusError is a refusal by the far end.
type StatusError struct {
	Code   int
	Reason string
}

func (e *StatusError) Error() string { return fmt.Sprintf("refused with %d %s", e.Code, e.Reason) }

// refusal is nil if the final response res is a success.
func refusal(res *sip.Response) error {
	if res.IsSuccess() {
		return nil
	}
	return &StatusError{res.StatusCode, res.Reason}
}

var sipPhrases = map[int]string{
	sip.StatusRinging:                      "Ringing",
	sip.StatusTemporarilyUnavailable:       "Temporarily Unavailable",
	sip.StatusCallTransactionDoesNotExists: "Call/Transaction Does Not Exist",
	sip.StatusBusyHere:                     "Busy Here",
	sip.StatusRequestTerminated:            "Request Terminated",
	sip.StatusNotAcceptableHere:            "Not Acceptable Here",
	sip.StatusRequestPending:               "Request Pending",
	sip.StatusGlobalBusyEverywhere:         "Busy Everywhere",
	sip.StatusGlobalDecline:                "Decline",
}

func reasonPhrase(status int) string {
	return cmp.Or(sipPhrases[status], http.StatusText(status), "Refused")
}

// A dialogID is the half of a dialog's identity that is known from the start.
type dialogID struct{ callID, localTag string }

// A dialog is what the requests of one call, or one registration, have in common.
type dialog struct {
	callID   string
	local    sip.FromHeader
	remote   sip.ToHeader
	target   sip.Uri
	self     netip.AddrPort
	peer     netip.AddrPort
	sequence uint32
}

// newDialog starts a dialog from one user to another, both known to peer.
func (a *Agent) newDialog(peer netip.AddrPort, from, to string) *dialog {
	d := &dialog{
		callID: rand.Text(),
		local:  sip.FromHeader{Address: uri(from, peer)},
		remote: sip.ToHeader{Address: uri(to, peer)},
		target: uri(to, peer),
		self:   a.addr,
		peer:   peer,
	}
	d.local.Params.Add("tag", rand.Text())
	return d
}

func (d *dialog) id() dialogID { return dialogID{d.callID, tag(d.local.Params)} }

// next builds the dialog's next request.
func (d *dialog) next(method sip.RequestMethod, headers ...sip.Header) *sip.Request {
	d.sequence++
	req := d.request(method, d.sequence, sip.GenerateBranch())
	if method == sip.INVITE || method == sip.REGISTER {
		req.AppendHeader(d.contact())
	}
	for _, h := range headers {
		req.AppendHeader(h)
	}
	return req
}

func (d *dialog) request(method sip.RequestMethod, sequence uint32, branch string) *sip.Request {
	via := &sip.ViaHeader{
		ProtocolName: "SIP", ProtocolVersion: "2.0", Transport: "UDP",
		Host: d.self.Addr().String(), Port: int(d.self.Port()),
	}
	via.Params.Add("branch", branch)
	callID, hops := sip.CallIDHeader(d.callID), sip.MaxForwardsHeader(70)
	req := sip.NewRequest(method, d.target)
	req.PrependHeader(via, &hops, sip.HeaderClone(&d.local), sip.HeaderClone(&d.remote), &callID,
		&sip.CSeqHeader{SeqNo: sequence, MethodName: method})
	req.SetBody(nil)
	return req
}

func (d *dialog) contact() *sip.ContactHeader {
	return &sip.ContactHeader{Address: uri(unescape(d.local.Address.User), d.self)}
}

// retarget sends later requests to the far end's Contact, if it gave one.
func (d *dialog) retarget(contact *sip.ContactHeader) {
	if contact != nil {
		d.target = contact.Address
	}
}

func attach(msg sip.Message, contentType string, body []byte) {
	msg.AppendHeader(sip.NewHeader("Content-Type", contentType))
	msg.SetBody(body)
}

func header(msg sip.Message, name string) string {
	if all := msg.GetHeaders(name); len(all) > 0 {
		return all[0].Value()
	}
	return ""
}

// reasons joins a request's Reason headers: Asterisk may send a SIP and a Q.850 one.
func reasons(req *sip.Request) string {
	var values []string
	for _, h := range req.GetHeaders("Reason") {
		values = append(values, h.Value())
	}
	return strings.Join(values, ", ")
}

func tag(params sip.HeaderParams) string { return params.GetOr("tag", "") }

// userEscapes corrects the escaping of a URL path for the user part of a SIP URI.
var userEscapes = strings.NewReplacer("@", "%40", ":", "%3A", "%2A", "*")

func uri(user string, addr netip.AddrPort) sip.Uri {
	return sip.Uri{User: userEscapes.Replace(url.PathEscape(user)), Host: addr.Addr().String(), Port: int(addr.Port())}
}

func unescape(user string) string {
	if plain, err := url.PathUnescape(user); err == nil {
		return plain
	}
	return user
}

var quotedPair = regexp.MustCompile(`\\(.)`)

func unquote(displayName string) string { return quotedPair.ReplaceAllString(displayName, "$1") }
