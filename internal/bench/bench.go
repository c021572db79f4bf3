// Package bench measures what Tocsin adds to MariaDB and Asterisk. Its figures
// are ratios to the bare path, taken turn about in one run, so they mean the
// same on any machine.
package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"tocsin/ari"
	"tocsin/internal/asterisk"
	"tocsin/internal/config"
	"tocsin/internal/pbx"
	"tocsin/internal/sim"
	"tocsin/internal/site"
	"tocsin/internal/testbed"
)

// Options sizes a run.
type Options struct {
	Samples int
	Idle    time.Duration
	Root    string // the Asterisk to use; may be empty
}

// A Figure is one result, and the most that it should be.
type Figure struct {
	Name   string  `json:"name"`
	Value  float64 `json:"value"`
	Unit   string  `json:"unit"`
	P95    float64 `json:"p95,omitempty"`
	Ratio  float64 `json:"ratio,omitempty"` // of Value to the bare path's
	Target string  `json:"target,omitempty"`
	Met    bool    `json:"met"`
}

// A Report is the result of a run.
type Report struct {
	Samples  int      `json:"samples"`
	Asterisk string   `json:"asterisk"`
	Figures  []Figure `json:"figures"`
}

const siteTemplate = `
site: bench
timezone: UTC
trunks: [{name: pbx, host: %q}]
groups: [{name: Carers, phones: [160]}]
default_group: Carers
`

// Run starts a MariaDB, a Tocsin and an Asterisk of its own, and measures them.
func Run(ctx context.Context, o Options) (Report, error) {
	dir, err := os.MkdirTemp("", "tocsin-bench-")
	if err != nil {
		return Report{}, err
	}
	defer os.RemoveAll(dir)
	database, err := testbed.StartMariaDB(ctx, dir)
	if err != nil {
		return Report{}, err
	}
	defer database.Close()
	phones, err := sim.Listen(sim.Options{})
	if err != nil {
		return Report{}, err
	}
	defer phones.Close()

	url, err := database.NewDatabase(ctx, "tocsin")
	if err != nil {
		return Report{}, err
	}
	installation, err := asterisk.Locate(ctx, o.Root)
	if err != nil {
		return Report{}, err
	}
	cfg, err := testbed.WriteConfig(dir, url, fmt.Sprintf("asterisk: {root: %q}", installation.Root))
	if err != nil {
		return Report{}, err
	}
	server, line, err := startServer(ctx, cfg, fmt.Sprintf(siteTemplate, phones.Addr()))
	if err != nil {
		return Report{}, err
	}
	defer server.Stop() //nolint:errcheck // the figures are in by then

	access, err := asterisk.ReadAccess(cfg)
	if err != nil {
		return Report{}, err
	}
	t := trial{phones: phones, line: line, ari: ari.New(access.ARI.URL, access.ARI.User, access.ARI.Secret)}
	defer t.ari.Close()
	if t.db, err = testbed.Connect(url); err != nil {
		return Report{}, err
	}
	defer t.db.Close()

	report := Report{Samples: o.Samples, Asterisk: installation.Version}
	if report.Figures, err = t.latency(ctx, o.Samples); err != nil {
		return Report{}, err
	}
	idle, err := idleFigures(ctx, server.PID(), o.Idle)
	report.Figures = append(report.Figures, idle...)
	return report, err
}

// startServer returns the server, and the line of its one phone.
func startServer(ctx context.Context, cfg *config.Config, siteText string) (*testbed.Process, pbx.Line, error) {
	path := filepath.Join(filepath.Dir(cfg.Path), "site.yaml")
	self, err := os.Executable()
	if err = errors.Join(err, os.WriteFile(path, []byte(siteText), 0o600)); err != nil {
		return nil, pbx.Line{}, err
	}
	home, _, err := site.Load(path)
	if err != nil {
		return nil, pbx.Line{}, err
	}
	if output, err := exec.CommandContext(ctx, self, "apply", path, "--config", cfg.Path).CombinedOutput(); err != nil {
		return nil, pbx.Line{}, fmt.Errorf("apply: %w: %s", err, output)
	}
	line, _ := pbx.LineTo(home, "160")
	server, err := testbed.StartTocsin(ctx, self, cfg)
	return server, line, err
}

// timing sums up durations; bare and limit are 0 for the bare path itself.
func timing(name string, samples []time.Duration, bare, limit float64) Figure {
	slices.Sort(samples)
	at := func(percent int) float64 { return samples[len(samples)*percent/100].Seconds() * 1000 }
	figure := Figure{Name: name, Value: at(50), P95: at(95), Unit: "ms", Met: true}
	if bare > 0 {
		figure.Ratio, figure.Target = figure.Value/bare, fmt.Sprintf("at most %g times bare", limit)
		figure.Met = figure.Ratio <= limit
	}
	return figure
}
