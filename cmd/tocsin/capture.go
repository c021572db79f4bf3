package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"tocsin/internal/telecare"
)

func (a *app) captureCommand() *cobra.Command {
	type saved struct {
		File   string   `json:"file"`
		Caller string   `json:"caller"`
		Frames []string `json:"frames"`
	}
	var dir, caller string
	var calls int
	cmd := &cobra.Command{
		Use:   "capture",
		Short: "Record the keys, timing and audio of the next terminals' calls, which still raise their alarms",
		Args:  cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, in installation, _ []string) error {
			only, err := a.siteFilter(in)
			if err = errors.Join(err, os.MkdirAll(dir, 0o700)); err != nil {
				return err
			}
			captures, err := serverOf(in.cfg).Capture(ctx)
			if err != nil {
				return err
			}
			defer captures.Close()
			fmt.Fprintln(os.Stderr, "waiting for a terminal to call; press Ctrl-C to stop")
			for taken := 0; err == nil && (calls <= 0 || taken < calls); {
				var capture telecare.Capture
				var path string
				if capture, err = captures.Next(); err != nil || only != "" && only != capture.Site || caller != "" && caller != capture.Caller {
					continue
				}
				if path, err = saveCapture(dir, capture); err == nil {
					taken++
					err = show(a, saved{path, capture.Caller, capture.Frames}, func() {
						fmt.Printf("%s: caller %q sent %v\n", path, capture.Caller, capture.Frames)
					})
				}
			}
			if ctx.Err() != nil {
				return nil
			}
			return err
		}),
	}
	cmd.Flags().StringVar(&dir, "out", ".", "the `directory` to write to")
	cmd.Flags().IntVar(&calls, "calls", 1, "how many to record; 0 for all until Ctrl-C")
	cmd.Flags().StringVar(&caller, "caller", "", "only calls with this caller id")
	return cmd
}

// saveCapture writes call-N.json and call-N.wav, for the first N that is free.
func saveCapture(dir string, capture telecare.Capture) (string, error) {
	wav := capture.WAV
	capture.WAV = nil
	text, err := json.MarshalIndent(capture, "", "  ")
	if err != nil {
		return "", err
	}
	for n := 1; ; n++ {
		base := filepath.Join(dir, fmt.Sprint("call-", n))
		if _, err := os.Lstat(base + ".json"); errors.Is(err, fs.ErrNotExist) {
			return base + ".json", errors.Join(os.WriteFile(base+".json", append(text, '\n'), 0o600), os.WriteFile(base+".wav", wav, 0o600))
		} else if err != nil {
			return "", err
		}
	}
}
