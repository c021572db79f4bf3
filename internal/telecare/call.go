package telecare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"tocsin/agi"
	"tocsin/dialplan"
	"tocsin/internal/pbx"
	"tocsin/internal/protocol"
	"tocsin/internal/protocol/profile"
	"tocsin/internal/site"
	"tocsin/internal/store"
)

// errNotStored is why a call goes to the degraded route without an acknowledgement.
var errNotStored = errors.New("the alarm could not be stored")

// timeToTap is enough to answer a call and tap its audio.
const timeToTap = 3 * time.Second

// A call is one run of a script on a terminal's channel.
type call struct {
	*Service
	session *agi.Session
	home    *site.Site
	number  site.Number

	line     *line
	reported bool            // a message has been stored
	trouble  string          // why keys since the last message could not be read
	calling  context.Context // ends with the report script
}

// report takes what the terminal has to say. Unless it tells the dialplan
// otherwise, that sends the call to Asterisk's own queues.
func (c *call) report(ctx context.Context) error {
	if err := c.Ready(ctx); err != nil {
		return err
	}
	// Should this fail, the dialplan has given up on us and taken the call.
	if err := renewWatchdog(c.session, timeToTap); err != nil {
		return err
	}
	var finish context.CancelFunc
	c.calling, finish = context.WithCancel(ctx)
	defer finish()
	talkTo, err := c.converse(ctx)
	if (!c.reported || c.trouble != "") && !errors.Is(err, errNotStored) {
		// It may be a faulty terminal, or a person; either may need help.
		unidentified, failure := c.raiseUnidentified(ctx, err == nil)
		if failure != nil {
			return failure
		}
		talkTo = cmp.Or(talkTo, unidentified)
	}
	if err != nil {
		return err
	}
	next := dialplan.NextDone
	if talkTo != nil && c.Alarms.Connect(*talkTo, c.session.Variable("uniqueid")) {
		next = dialplan.NextTalk
	}
	return c.session.Set(dialplan.NextVariable, next)
}

// converse returns the alarm, if any, for which the terminal stays on the line.
func (c *call) converse(ctx context.Context) (*store.Alarm, error) {
	if err := c.session.Answer(); err != nil {
		return nil, err
	}
	record := c.captures.begin(c)
	c.openLine(ctx, record)
	defer c.captures.finish(record)
	defer c.line.close()

	if c.number.Protocol == site.ContactID {
		return c.receiveContactID(ctx)
	}
	p, err := profile.Find(c.number.Protocol, c.Profiles)
	if err != nil {
		c.trouble = err.Error()
		return nil, nil
	}
	return dialogue{c, p}.run(ctx)
}

// disconnectAfterTalk ends a call that has been with a carer, or waiting for one.
func (c *call) disconnectAfterTalk(ctx context.Context) error {
	if c.number.Protocol == site.ContactID {
		return nil // a panel is just hung up on
	}
	p, err := profile.Find(c.number.Protocol, c.Profiles)
	if err != nil {
		return err
	}
	if err := renewWatchdog(c.session, timeToTap); err != nil {
		return err
	}
	way, err := c.session.Get(sendVariable)
	if err != nil {
		return err
	}
	c.openLine(ctx, nil)
	defer c.line.close()
	c.line.asAudio = c.line.asAudio || way == string(site.SendAudio)
	return dialogue{c, p}.command(p.Commands.Disconnect)
}

func (c *call) openLine(ctx context.Context, record *recording) {
	tap, err := c.Switch.Tap(ctx, c.session.Variable("uniqueid"), c.session.LocalAddr().(*net.TCPAddr).IP)
	if err != nil {
		c.Log.Warn("only the keys that Asterisk hears can be read on this call", "caller", c.callerID(), "error", err)
	}
	c.line = newLine(c.session, tap, c.number.Send, record)
}

// callerID is empty if withheld.
func (c *call) callerID() string {
	id := c.session.Variable("callerid")
	if id == "unknown" || strings.EqualFold(id, "anonymous") {
		return ""
	}
	return id
}

// wayBack is the phone on which the caller may be rung back, or "".
func (c *call) wayBack() string {
	if !c.number.CallBack.Allows(c.callerID()) {
		return ""
	}
	return pbx.WayBack(c.home, c.session.Variable("channel"), c.callerID())
}

// store raises a message's alarm. Nothing may be acknowledged before it returns.
func (c *call) store(ctx context.Context, m protocol.Message, voice bool) (store.Alarm, error) {
	request, terminal, known := requestFor(c.home, m)
	request.Voice, request.Calling, request.Signal.CallBack = voice, c.calling, cmp.Or(terminal.Phone, c.wayBack())
	if !known {
		// Nobody knows what this device is, so whatever it says is worth a look.
		request.Origin, request.Signal.Technical = c.callerOrigin(), m.ListenIn && m.Technical
	}
	alarm, err := c.Service.store(ctx, request, m.Cancels && known, known)
	if err != nil {
		return alarm, fmt.Errorf("%w: %w", errNotStored, err)
	}
	c.reported, c.trouble = true, ""
	c.line.giveMoreTime()
	return alarm, nil
}

func (c *call) callerOrigin() string {
	if terminal, ok := c.home.TerminalAt(c.callerID()); ok {
		return terminal.Origin
	}
	return c.callerID()
}

func (c *call) raiseUnidentified(ctx context.Context, onLine bool) (*store.Alarm, error) {
	terminal, _ := c.home.TerminalAt(c.callerID())
	alarm, err := c.Service.store(ctx, store.Request{
		Site: c.home.Name, Origin: c.callerOrigin(), Type: protocol.Unidentified, Voice: onLine, Calling: c.calling,
		Note: "a message could not be read: " + cmp.Or(c.trouble, "it sent nothing"),
		Signal: store.Signal{
			Terminal: cmp.Or(terminal.Account, c.callerID(), protocol.Anonymous),
			Element:  protocol.Itself,
			CallBack: cmp.Or(terminal.Phone, c.wayBack()),
		},
	}, false, false)
	return &alarm, err
}
