package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"tocsin/internal/config"
	"tocsin/internal/doctor"
)

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check the database, Asterisk, speech and trunks, and say how to mend each fault",
		Args:  cobra.NoArgs,
		RunE: a.withConfig(func(ctx context.Context, cfg *config.Config, _ []string) error {
			report := doctor.Run(ctx, cfg)
			if ctx.Err() != nil {
				return ctx.Err()
			}
			err := show(a, report, func() {
				width := 0
				for _, check := range report.Checks {
					width = max(width, len(check.Name))
				}
				for _, check := range report.Checks {
					fmt.Printf("%-4s  %-*s  %s\n", check.Status, width, check.Name, check.Detail)
					if check.Mend != "" {
						fmt.Printf("%*s  mend: %s\n", 6+width, "", check.Mend)
					}
				}
			})
			if err == nil && !report.OK {
				err = errors.New("some checks failed")
			}
			return err
		}),
	}
}
