package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"tocsin/internal/catalog"
	"tocsin/internal/config"
	"tocsin/internal/control"
	"tocsin/internal/site"
	"tocsin/internal/store"
)

// app holds the flags that commands share.
type app struct {
	configPath string
	json       bool
	site       string
}

type runner = func(*cobra.Command, []string) error

// withConfig makes a command that needs the configuration.
func (a *app) withConfig(run func(ctx context.Context, cfg *config.Config, args []string) error) runner {
	return func(cmd *cobra.Command, args []string) error {
		cfg, err := config.Load(a.configPath)
		if err != nil {
			return err
		}
		return run(cmd.Context(), cfg, args)
	}
}

// An installation is the configuration and its database.
type installation struct {
	cfg   *config.Config
	store *store.Store
	sites *catalog.Catalog
}

// withStore makes a command that needs the database, but no server.
func (a *app) withStore(run func(ctx context.Context, in installation, args []string) error) runner {
	return a.withConfig(func(ctx context.Context, cfg *config.Config, args []string) error {
		db, err := store.Open(ctx, cfg.Database, cfg.DataDir)
		if err != nil {
			return err
		}
		defer db.Close()
		sites, err := catalog.Load(ctx, db)
		if err != nil {
			return err
		}
		return run(ctx, installation{cfg, db, sites}, args)
	})
}

func (a *app) siteFlag(cmd *cobra.Command) *cobra.Command {
	cmd.PersistentFlags().StringVar(&a.site, "site", "", "the site's `name`, where there are several")
	return cmd
}

// pickSite returns the site that --site names, or the only one.
func (a *app) pickSite(in installation) (*site.Site, error) {
	s, err := in.sites.Pick(a.site)
	if err != nil && !errors.Is(err, catalog.ErrNoSite) {
		return nil, fmt.Errorf("%w; give --site one from `tocsin site list`", err)
	}
	return s, err
}

// siteFilter returns the id of the site that --site names, or "" for all.
func (a *app) siteFilter(in installation) (string, error) {
	if a.site == "" {
		return "", nil
	}
	s, err := a.pickSite(in)
	if err != nil {
		return "", err
	}
	return site.Slug(s.Name), nil
}

func serverOf(cfg *config.Config) control.Client { return control.Client{DataDir: cfg.DataDir} }
