package demo

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"tocsin/internal/alarm"
	"tocsin/internal/config"
	"tocsin/internal/control"
	"tocsin/internal/protocol/profile"
	"tocsin/internal/sim"
	"tocsin/internal/site"
	"tocsin/internal/store"
	"tocsin/internal/testbed"
)

// A story is the demo's two alarms: one from a command, one from a terminal.
type story struct {
	Options
	cfg      *config.Config
	home     *site.Site
	pbx      *sim.Agent
	password string
}

func (s story) play(ctx context.Context) error {
	const patience = time.Minute
	client := control.Client{DataDir: s.cfg.DataDir}
	ctx, giveUp := context.WithCancel(ctx)
	defer giveUp()
	tooSlow := time.AfterFunc(patience, giveUp)
	defer tooSlow.Stop()
	if err := testbed.Eventually(ctx, client.Ready); err != nil {
		return err
	}
	watch, err := client.Watch(ctx)
	if err != nil {
		return err
	}
	defer watch.Close()
	// follow tells what happens, up to the next entry of that kind.
	follow := func(source alarm.Source, kind store.Kind) (store.Alarm, error) {
		for {
			u, err := watch.Next()
			if err != nil {
				return store.Alarm{}, err
			}
			s.Tell("alarm "+store.Clip(u.Alarm.Origin, 7), alarm.Describe(u.Alarm, u.Entry))
			if u.Alarm.Source == string(source) && u.Entry.Kind == kind {
				return u.Alarm, nil
			}
		}
	}

	request := store.Request{ID: "demo-1", Origin: "101", Type: "fall", Text: "A fall in room 101"}
	s.Tell("demo", fmt.Sprintf("raising an alarm: %q", request.Text))
	if _, err := client.Request(ctx, request); err != nil {
		return err
	}
	first, err := follow(alarm.FromCLI, store.KindConfirmed)
	if err != nil {
		return err
	}
	s.Tell("demo", fmt.Sprintf("alarm %s is %s; now a resident of room 102 presses their pendant", first.ID, first.State))
	called := make(chan error, 1)
	go func() { called <- s.pressPendant(ctx) }()
	second, err := follow(alarm.FromTerminal, store.KindCompleted)
	if err = errors.Join(err, <-called); err != nil {
		return err
	}
	s.Tell("demo", "the terminal's alarm is "+string(second.State))
	if s.Once {
		return nil
	}
	tooSlow.Stop()
	s.Tell("", s.invitation())
	_, err = follow("", "")
	return err
}

func (s story) pressPendant(ctx context.Context) error {
	number, terminal := s.home.Numbers[0], s.home.Terminals[0]
	protocol, err := profile.Find(number.Protocol, "")
	if err != nil {
		return err
	}
	call, err := s.pbx.Dial(ctx, sim.DialOptions{Server: config.Dialable(s.cfg.Listen.SIP), Number: number.Dial, From: terminal.Origin})
	if err != nil {
		return err
	}
	return sim.Terminal{Profile: protocol, Account: terminal.Account, Type: "medical", Element: "pendant",
		Narrate: func(what string) { s.Tell("terminal", what) }}.Run(ctx, call)
}

func (s story) invitation() string {
	cfg, phone := s.cfg, s.home.Phones[0]
	command := os.Args[0] + " --config " + cfg.Path
	return fmt.Sprintf(`
The demo stays up until you press Ctrl-C. Its console is at

    address   http://%s
    user      %s
    password  %s

To be rung yourself, register a softphone:

    server    %s (UDP or TCP)
    user      %s
    password  %s

Then, in another terminal, raise an alarm that rings it, and press 1:

    %s alarm raise --origin 201 --type call --text "Room 201 is calling"
    %[7]s alarm list

The site is %s: edit it and apply it.
`, cfg.Listen.HTTP, user, s.password, cfg.Listen.SIP, phone.User, phone.Secret, command, filepath.Join(filepath.Dir(cfg.Path), "site.yaml"))
}
