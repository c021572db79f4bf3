package main

import (
	"bufio"
	"cmp"
	"context"
	"crypto/aes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"tocsin/internal/protocol/dc09"
)

// replyWait is how long a simulated panel waits for the receiver.
const replyWait = 5 * time.Second

// dc09Flags describes one frame and where it goes.
type dc09Flags struct {
	server, key, token, account, data string
	sequence                          int
	udp                               bool
}

func (a *app) simDC09Command() *cobra.Command {
	var f dc09Flags
	cmd := &cobra.Command{
		Use:   "dc09",
		Short: "Send one SIA DC-09 frame as a panel does, and fail unless it is acknowledged",
		Example: "  tocsin sim dc09 --account 1234 --data NFA2\n" +
			"  tocsin sim dc09 --udp --token ADM-CID --data '1110 01 002'\n" +
			"  tocsin sim dc09 --token NULL",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if f.token == "NULL" && !cmd.Flags().Changed("data") {
				f.data = ""
			}
			frame, key, err := f.encode()
			if err != nil {
				return err
			}
			reply, err := f.exchange(cmd.Context(), frame)
			if err != nil {
				return fmt.Errorf("no reply from %s: %w", f.server, err)
			}
			token, err := dc09.ParseReply(reply, key)
			if err != nil {
				return fmt.Errorf("the reply %q: %w", reply, err)
			}
			result := struct {
				Sent  string `json:"sent"`
				Reply string `json:"reply"`
				Token string `json:"token"`
			}{strings.TrimSpace(string(frame)), strings.TrimSpace(string(reply)), token}
			err = show(a, result, func() { fmt.Printf("sent   %s\nreply  %s\n", result.Sent, result.Reply) })
			if token != "ACK" {
				return fmt.Errorf("the receiver answered %s, not ACK", token)
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.server, "server", "127.0.0.1:7700", "the receiver's `address`")
	flags.BoolVar(&f.udp, "udp", false, "use UDP, not TCP")
	flags.StringVar(&f.key, "key", "", "encrypt with this AES key, in `hex`")
	flags.StringVar(&f.token, "token", "SIA-DCS", "the `format` of the data: SIA-DCS, ADM-CID, or NULL for a heartbeat")
	flags.StringVar(&f.account, "account", "1234", "the panel's `account`")
	flags.StringVar(&f.data, "data", "NMA1", "the `event`, which follows #account| unless it starts with #")
	flags.IntVar(&f.sequence, "sequence", 1, "the frame's `number`, up to 9999")
	return cmd
}

func (f *dc09Flags) encode() (frame, key []byte, err error) {
	if f.key != "" {
		if key, err = hex.DecodeString(f.key); err == nil {
			_, err = aes.NewCipher(key)
		}
		if err != nil {
			return nil, nil, errors.New("--key must be 32, 48 or 64 hex digits")
		}
	}
	if f.sequence < 0 || f.sequence > 9999 {
		return nil, nil, fmt.Errorf("--sequence is %d: it must be from 0 to 9999", f.sequence)
	}
	data := f.data
	if data != "" && !strings.HasPrefix(data, "#") {
		data = "#" + f.account + "|" + data
	}
	frame = dc09.Encode(f.token, f.sequence, f.account, data, key, time.Now())
	if _, err := dc09.Parse(frame, func(string) []byte { return key }); err != nil {
		return nil, nil, fmt.Errorf("these flags make no valid frame: %w", err)
	}
	return frame, key, nil
}

func (f *dc09Flags) exchange(ctx context.Context, frame []byte) ([]byte, error) {
	network := "tcp"
	if f.udp {
		network = "udp"
	}
	ctx, cancel := context.WithTimeout(ctx, replyWait)
	defer cancel()
	conn, err := new(net.Dialer).DialContext(ctx, network, f.server)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.SetDeadline(time.Now()) })()
	if _, err := conn.Write(frame); err != nil {
		return nil, err
	}
	replies := bufio.NewScanner(conn)
	replies.Split(dc09.Split)
	if !replies.Scan() {
		return nil, cmp.Or(replies.Err(), io.EOF)
	}
	return slices.Clone(replies.Bytes()), nil
}
