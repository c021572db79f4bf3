package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"tocsin/internal/protocol/fit"
	"tocsin/internal/protocol/hexkeys"
)

// fitAdvice says what to do about each verdict that is not a finding.
var fitAdvice = map[fit.Verdict]string{
	fit.Ambiguous: "more than one checksum fits; capture more frames, from other terminals and of other events",
	fit.TooAlike:  "the frames are too alike to show a checksum; capture other terminals and other events",
	fit.Weak:      "what fits may be chance; capture more frames, from other terminals and of other events",
	fit.None:      "no sum or CRC fits by more than chance; a CRC takes 5 to 10 different frames, and a short sum 10 to 20",
}

type fitReport struct {
	Verdict    fit.Verdict    `json:"verdict"`
	Frames     int            `json:"frames"`
	Length     int            `json:"length"`
	YAML       string         `json:"yaml,omitempty"`
	Candidates []fitCandidate `json:"candidates"`
	LeftOut    []fit.Remark   `json:"left_out,omitempty"`
	Steady     []string       `json:"steady,omitempty"`
	CutShort   bool           `json:"cut_short,omitempty"`
}

type fitCandidate struct {
	Description string `json:"description"`
	Field       string `json:"field"`
	Span        string `json:"span"`
	Evidence    int    `json:"evidence_bits"`
}

func (a *app) fitCommand() *cobra.Command {
	var patience time.Duration
	cmd := &cobra.Command{
		Use:   "fit [FRAME|FILE]...",
		Short: "Find a protocol's checksum from frames, captures, or files with a frame on each line",
		RunE: func(cmd *cobra.Command, args []string) error {
			frames, err := gatherFrames(args, cmd.InOrStdin())
			if err != nil {
				return err
			}
			ctx, cancel := context.WithTimeout(cmd.Context(), patience)
			defer cancel()
			result, err := fit.Find(ctx, frames)
			if err != nil {
				return err
			}
			report := newFitReport(result)
			if err := show(a, report, report.print); err != nil || result.Verdict == fit.Found {
				return err
			}
			return errors.New(fitAdvice[result.Verdict])
		},
	}
	cmd.Flags().DurationVar(&patience, "timeout", 30*time.Second, "how long to search at most")
	return cmd
}

func gatherFrames(args []string, stdin io.Reader) ([]fit.Frame, error) {
	if len(args) == 0 {
		return readFrames("standard input", stdin)
	}
	var frames []fit.Frame
	for i, arg := range args {
		file, err := os.Open(arg)
		if err != nil {
			frame := fit.NewFrame(fmt.Sprint("argument ", i+1), arg)
			if _, notKeys := hexkeys.Parse(frame.Keys); notKeys == nil {
				frames = append(frames, frame)
				continue
			} else if errors.Is(err, fs.ErrNotExist) {
				return nil, fmt.Errorf("%.80q is neither a file nor a frame: %w", arg, notKeys)
			}
			return nil, err
		}
		more, err := readFrames(arg, file)
		if err = errors.Join(err, file.Close()); err != nil {
			return nil, err
		}
		frames = append(frames, more...)
	}
	return frames, nil
}

func readFrames(name string, r io.Reader) ([]fit.Frame, error) {
	data, err := readAtMost(r, name, fit.MaxFile)
	if err != nil {
		return nil, err
	}
	return fit.Read(name, data)
}

func newFitReport(r fit.Result) fitReport {
	report := fitReport{
		Verdict: r.Verdict, Frames: r.Used, Length: r.Length, YAML: r.YAML(),
		Candidates: []fitCandidate{}, LeftOut: r.LeftOut, CutShort: r.CutShort,
	}
	for _, c := range r.Candidates {
		report.Candidates = append(report.Candidates, fitCandidate{c.String(), c.Field.String(), c.Span.String(), int(c.Evidence)})
	}
	for _, span := range r.Steady {
		report.Steady = append(report.Steady, span.String())
	}
	return report
}

// print writes all but the profile's lines as comments, so that the whole can be pasted.
func (r fitReport) print() {
	fmt.Printf("# %d different frames of %d keys.\n", r.Frames, r.Length)
	for _, remark := range r.LeftOut {
		fmt.Printf("# Left out %s, %q: %s.\n", remark.Source, remark.Keys, remark.Reason)
	}
	for i, c := range r.Candidates {
		label := "Unproven"
		if r.Verdict == fit.Found {
			label = "Less likely"
			if i == 0 {
				label = "Found"
			}
		}
		fmt.Printf("# %s: %s.\n#   Chance gives so good a fit about once in 2^%d times.\n", label, c.Description, c.Evidence)
	}
	if len(r.Steady) > 0 {
		fmt.Printf("# Digits that never vary: %s. If they do in other terminals or events, capture those too.\n", strings.Join(r.Steady, ", "))
	}
	if r.CutShort {
		fmt.Println("# The search ended before it had tried every layout; give it a longer --timeout.")
	}
	fmt.Print(r.YAML)
}
