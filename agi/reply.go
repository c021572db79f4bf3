package agi

import (
	"bufio"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const maxUsageLines = 100

// A reply is Asterisk's answer to a command.
type reply struct {
	line         string
	code, result int
	value        string
}

var success = regexp.MustCompile(`^200 result=(-?\d{1,9})(?: \((.*)\))?`)

// readReply returns ErrHangup for the bare HANGUP that can come at any time.
func readReply(lines *bufio.Scanner) (reply, error) {
	if !lines.Scan() || lines.Text() == "HANGUP" {
		return reply{}, ErrHangup
	}
	r := reply{line: lines.Text()}
	r.code, _ = strconv.Atoi(r.line[:min(3, len(r.line))])
	if parts := success.FindStringSubmatch(r.line); parts != nil {
		r.result, _ = strconv.Atoi(parts[1])
		r.value = parts[2]
	}
	// A command's usage runs from "520-" to "520 ".
	for n := 0; strings.HasPrefix(r.line, "520-") && !strings.HasPrefix(lines.Text(), "520 "); n++ {
		if n == maxUsageLines || !lines.Scan() {
			return reply{}, ErrHangup
		}
	}
	return r, nil
}

func (r reply) err() error {
	const deadChannel = 511
	switch {
	case r.code == deadChannel, r.code == 200 && r.result == -1:
		return ErrHangup
	case r.code != 200:
		return fmt.Errorf("agi: Asterisk said %.100q", r.line)
	}
	return nil
}
