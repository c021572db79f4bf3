package doctor

import (
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"sync"
	"time"

	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"

	"tocsin/dialplan"
	"tocsin/internal/pbx"
)

// lines checks the trunks, all at once since a dead one takes seconds, and the
// phones that register. asterisk is nil if it is not running.
func (e *exam) lines(ctx context.Context, asterisk *live) {
	sites := pbx.SiteConfigs(e.sites)
	sip.SetDefaultLogger(slog.New(slog.DiscardHandler))
	var trunks []*Check
	var probes sync.WaitGroup
	for _, s := range sites {
		for _, trunk := range s.Trunks {
			check := &Check{Name: "trunk " + s.ID + "/" + trunk.ID}
			trunks = append(trunks, check)
			probes.Go(func() { check.Status, check.Detail, check.Mend = e.trunk(ctx, asterisk, s.ID, trunk) })
		}
	}
	probes.Wait()
	for _, check := range trunks {
		e.checks = append(e.checks, *check)
	}
	if asterisk == nil {
		return
	}
	for _, s := range sites {
		for _, phone := range s.Phones {
			if name := "phone " + s.ID + "/" + phone.Number; asterisk.endpoints[phone.User] == "online" {
				e.ok(name, "registered")
			} else {
				e.warn(name, "not registered", "switch it on; it logs in as "+phone.User+", with the secret that `tocsin export` shows")
			}
		}
	}
}

func (e *exam) trunk(ctx context.Context, asterisk *live, siteID string, trunk dialplan.Trunk) (status Status, detail, mend string) {
	const mendSilence = "check its host and port, that it is switched on, and any firewall between; Tocsin dials through it regardless"
	managed, name := e.cfg.Asterisk.Managed, trunk.Endpoint(siteID)
	switch {
	case trunk.Context != "" && managed:
		return Fail, "the managed Asterisk has no context " + trunk.Context, "give the trunk a host; `context` is for an external Asterisk"
	case trunk.Context != "":
		return OK, "dials in the PBX's context " + trunk.Context + " (not tested)", ""
	case managed && beyondLoopback(e.cfg.Listen.SIP, trunk.Host):
		return Fail, "Asterisk listens on loopback only, so it cannot reach " + trunk.Host, "set listen.sip to this machine's address on that network"
	case asterisk == nil && !managed:
		return Warn, "not checked", "mend the connection to Asterisk first"
	case asterisk != nil && asterisk.endpoints[name] == "":
		return Fail, "Asterisk does not know it", mendIncludes
	case asterisk != nil && trunk.Register && asterisk.registrations[name] != "Registered":
		return Fail, fmt.Sprintf("not registered (Asterisk says %q)", asterisk.registrations[name]), "check its host, user and secret with the provider"
	case asterisk != nil && trunk.Register:
		return OK, "registered at " + trunk.URI(""), ""
	case !managed && asterisk.endpoints[name] != "online":
		return Fail, trunk.URI("") + " did not answer Asterisk's latest OPTIONS", mendSilence
	case managed: // Asterisk's own verdict may be 15 s old
		if err := ping(ctx, e.cfg.Listen.SIP, trunk.URI("")); err != nil {
			return Fail, fmt.Sprintf("%s does not answer OPTIONS: %v", trunk.URI(""), err), mendSilence
		}
	}
	return OK, trunk.URI("") + " answers", ""
}

func beyondLoopback(listener, host string) bool {
	ours, _ := netip.ParseAddrPort(listener)
	theirs, _ := netip.ParseAddr(host)
	return ours.Addr().IsLoopback() && !theirs.IsLoopback() && host != "localhost"
}

// ping sends OPTIONS from the address that Asterisk would. Any answer will do.
func ping(ctx context.Context, listener, uri string) error {
	const patience = 2 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var target sip.Uri
	if err := sip.ParseUri(uri, &target); err != nil {
		return err
	}
	agent, err := sipgo.NewUA(sipgo.WithUserAgent("tocsin"))
	if err != nil {
		return err
	}
	defer agent.Close()
	ours, _ := netip.ParseAddrPort(listener)
	client, err := sipgo.NewClient(agent, sipgo.WithClientNAT(),
		sipgo.WithClientConnectionAddr(netip.AddrPortFrom(ours.Addr(), 0).String()))
	if err != nil {
		return err
	}
	if _, err = client.Do(ctx, sip.NewRequest(sip.OPTIONS, target)); err != nil && ctx.Err() != nil {
		return fmt.Errorf("nothing in %v", patience)
	}
	return err
}
