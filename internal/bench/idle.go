package bench

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"
)

// idleFigures watches a server that has nothing to do.
func idleFigures(ctx context.Context, pid int, period time.Duration) ([]Figure, error) {
	before, _, err := usage(pid)
	if err != nil {
		return nil, err
	}
	select {
	case <-time.After(period):
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	after, resident, err := usage(pid)
	if err != nil {
		return nil, err
	}
	cpu, memory := 100*float64(after-before)/float64(period), float64(resident)/1e6
	return []Figure{
		{Name: "idle CPU", Value: cpu, Unit: "% of a core", Target: "under 2", Met: cpu < 2},
		{Name: "idle memory", Value: memory, Unit: "MB resident", Target: "under 60", Met: memory < 60},
	}, nil
}

// usage reads a process's CPU time and resident bytes from Linux's /proc.
func usage(pid int) (cpu time.Duration, resident int64, err error) {
	const tick = 10 * time.Millisecond
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return 0, 0, err
	}
	// The name, in brackets, may hold spaces; the third field follows it.
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	field := func(n int) string { return fields[n-3] }
	var user, system, pages int64
	if _, err := fmt.Sscan(field(14)+" "+field(15)+" "+field(24), &user, &system, &pages); err != nil {
		return 0, 0, err
	}
	return time.Duration(user+system) * tick, pages * int64(os.Getpagesize()), nil
}
