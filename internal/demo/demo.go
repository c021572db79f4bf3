// Package demo shows Tocsin at work with nothing configured: a real server and
// Asterisk, a simulated PBX, and one alarm.
package demo

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"tocsin/internal/alarm"
	"tocsin/internal/catalog"
	"tocsin/internal/config"
	"tocsin/internal/control"
	"tocsin/internal/server"
	"tocsin/internal/sim"
	"tocsin/internal/site"
	"tocsin/internal/store"
	"tocsin/internal/testbed"
)

//go:embed site.yaml
var siteTemplate string

// carers says how the simulated phones behave.
var carers = map[string]sim.Behaviour{"160": sim.Busy, "161": sim.Pass, "162": sim.Confirm}

// Options configures a demo.
type Options struct {
	Once bool           // stop after the first alarm
	SIP  string         // where Asterisk listens; empty for a free loopback port
	Base *config.Config // only its speech and Asterisk are used
	Log  *slog.Logger   // the server's
	// Tell receives the story, a line at a time, from several goroutines.
	Tell func(who, what string)
}

// Run plays the demo until ctx ends or, with Once, the alarm is confirmed.
func Run(ctx context.Context, o Options) error {
	dir, err := os.MkdirTemp("", "tocsin-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	pbx, err := sim.Listen(sim.Options{})
	if err != nil {
		return err
	}
	defer pbx.Close()
	cfg, home, err := prepare(ctx, dir, pbx.Addr(), o)
	if err != nil {
		return err
	}

	var workers sync.WaitGroup
	defer workers.Wait()
	running, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	o.Tell("demo", "starting Tocsin on SQLite, with its own Asterisk and three simulated phones")
	workers.Go(func() { stop(server.Run(running, cfg, o.Log)) })
	workers.Go(func() {
		pbx.Serve(running, sim.Cast{Behaviours: carers, Others: sim.Ignore, AnswerAfter: 500 * time.Millisecond},
			func(number, what string) { o.Tell("phone "+number, what) })
	})

	err = play(running, cfg, home, o)
	switch cause := context.Cause(running); {
	case ctx.Err() != nil && !o.Once:
		return nil
	case cause != nil:
		return cause
	}
	return err
}

func prepare(ctx context.Context, dir, pbxAddress string, o Options) (*config.Config, *site.Site, error) {
	cfg, err := testbed.WriteConfig(dir, "", "drain: 1s")
	if err != nil {
		return nil, nil, err
	}
	cfg.Speech, cfg.Asterisk.Root = o.Base.Speech, o.Base.Asterisk.Root
	if o.SIP != "" {
		cfg.Listen.SIP = o.SIP
	}
	path := filepath.Join(dir, "site.yaml")
	if err := os.WriteFile(path, []byte(strings.Replace(siteTemplate, "PBX_ADDRESS", pbxAddress, 1)), 0o600); err != nil {
		return nil, nil, err
	}
	home, _, err := site.Load(path)
	if err != nil {
		return nil, nil, err
	}
	db, err := store.Open(ctx, "", cfg.DataDir)
	if err != nil {
		return nil, nil, err
	}
	defer db.Close()
	sites, err := catalog.Load(ctx, db)
	if err != nil {
		return nil, nil, err
	}
	_, err = sites.Apply(ctx, home, "demo")
	return cfg, home, err
}

func play(ctx context.Context, cfg *config.Config, home *site.Site, o Options) error {
	const patience = time.Minute
	client := control.Client{DataDir: cfg.DataDir}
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

	request := store.Request{ID: "demo-1", Origin: "101", Type: "fall", Text: "Room 101: a fall in the bathroom."}
	o.Tell("demo", fmt.Sprintf("raising an alarm: %q", request.Text))
	if _, err := client.Request(ctx, request); err != nil {
		return err
	}
	for {
		update, err := watch.Next()
		if err != nil {
			return errors.Join(errors.New("the demo's alarm was not confirmed"), err)
		}
		o.Tell("alarm "+update.Alarm.ID, alarm.Describe(update.Alarm, update.Entry))
		if update.Alarm.ID == request.ID && update.Entry.Kind == store.KindCompleted {
			tooSlow.Stop()
			o.Tell("demo", fmt.Sprintf("alarm %s is %s", update.Alarm.ID, update.Alarm.State))
			if o.Once {
				return nil
			}
			o.Tell("", invitation(cfg, home.Phones[0]))
		}
	}
}

func invitation(cfg *config.Config, phone site.Phone) string {
	command := os.Args[0] + " --config " + cfg.Path
	return fmt.Sprintf(`
The demo stays up until you press Ctrl-C. To join in, register a softphone:

    server    %s (UDP or TCP)
    user      %s
    password  %s

Then, in another terminal, raise an alarm that rings it, and press 1:

    %s alarm raise --origin 201 --type call --text "Room 201 is calling"
    %[4]s alarm list

The site is %s: edit it and apply it.
`, cfg.Listen.SIP, phone.User, phone.Secret, command, filepath.Join(filepath.Dir(cfg.Path), "site.yaml"))
}
