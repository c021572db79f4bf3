package main

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"text/tabwriter"
	"time"
)

// show prints value as JSON if that was asked for, or else calls text.
func show[T any](a *app, value T, text func()) error {
	if !a.json {
		text()
		return nil
	}
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func printTable(header string, rows [][]string) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, strings.ReplaceAll(header, " ", "\t"))
	for _, row := range rows {
		_, _ = fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	_ = table.Flush()
}

func warn(warnings ...string) {
	for _, text := range warnings {
		fmt.Fprintln(os.Stderr, "warning:", text)
	}
}

const clockLayout = "15:04:05.000"

// siteTime puts t on the wall clock of a site.
func (in installation) siteTime(siteID string, t time.Time) time.Time {
	if s := in.sites.ByID(siteID); s != nil {
		return t.In(s.Location)
	}
	return t.Local()
}

func (a *app) logger(level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if a.json {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

// narrator returns a function that prints who does what, as it happens. With no
// who, it prints plain text.
func (a *app) narrator() func(who, what string) {
	type line struct {
		At   time.Time `json:"at"`
		Who  string    `json:"who,omitempty"`
		What string    `json:"what"`
	}
	var printing sync.Mutex
	return func(who, what string) {
		printing.Lock()
		defer printing.Unlock()
		now := time.Now()
		_ = show(a, line{now, who, what}, func() {
			if who != "" {
				fmt.Printf("%s  %-14s", now.Format(clockLayout), who+" ")
			}
			fmt.Println(what)
		})
	}
}
