package asterisk

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"tocsin/internal/filelock"
)

const maxLogSize = 10 << 20

// A process is a running Asterisk, our child or not.
//
// Asterisk inherits a file lock and holds it until it dies. That tells a later
// Tocsin that it is alive, and when it is no longer, which a process id alone
// cannot: ids are used again.
type process struct {
	pid    int
	exited chan struct{}
}

func lockPath(dir string) string { return filepath.Join(dir, "running.lock") }
func logPath(dir string) string  { return filepath.Join(dir, "log", "asterisk.log") }

// runningPID returns the process id of the Asterisk that runs in dir, or 0.
func runningPID(dir string) (int, error) {
	lock, err := filelock.Try(lockPath(dir))
	switch {
	case err == nil:
		return 0, lock.Close()
	case errors.Is(err, os.ErrNotExist):
		return 0, nil
	case !errors.Is(err, filelock.ErrHeld):
		return 0, err
	}
	// Asterisk's own file covers a Tocsin that died before writing the id.
	for _, path := range []string{lockPath(dir), filepath.Join(dir, "run", "asterisk.pid")} {
		text, _ := os.ReadFile(path)
		if pid, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil && pid > 0 {
			return pid, nil
		}
	}
	return 0, fmt.Errorf("an Asterisk of unknown process id holds %s", lockPath(dir))
}

func watch(dir string, pid int) *process {
	p := &process{pid, make(chan struct{})}
	go func() {
		defer close(p.exited)
		if lock, err := filelock.Wait(lockPath(dir)); err == nil {
			_ = lock.Close()
		}
	}()
	return p
}

func start(installation *Installation, dir string) (*process, error) {
	lock, err := filelock.Wait(lockPath(dir))
	if err != nil {
		return nil, err
	}
	defer lock.Close()
	_ = os.Remove(filepath.Join(dir, "run", "asterisk.pid")) // stale, if there at all
	if err := lock.Truncate(0); err != nil {
		return nil, err
	}
	log, err := os.OpenFile(logPath(dir), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()

	// In a session of its own, it outlives Tocsin and misses the terminal's Ctrl-C.
	cmd := installation.Command(context.Background(), "-f", "-n", "-C", filepath.Join(dir, "etc", "asterisk.conf"))
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, log, log
	cmd.ExtraFiles = []*os.File{lock}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	_, _ = fmt.Fprintln(lock, cmd.Process.Pid) // see runningPID
	p := &process{cmd.Process.Pid, make(chan struct{})}
	go func() {
		defer close(p.exited)
		_ = cmd.Wait() // its log says why
	}()
	return p, nil
}

// stop asks Asterisk to hang up and exit, and kills it if it does not.
func (p *process) stop() {
	const patience = 3 * time.Second
	p.signal(syscall.SIGTERM)
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.signal(syscall.SIGKILL)
		<-p.exited
	}
}

func (p *process) signal(signal syscall.Signal) {
	select {
	case <-p.exited:
	default:
		_ = syscall.Kill(p.pid, signal) // it can only have exited just now
	}
}

// rotateLog keeps the log bounded. Asterisk holds the file open, so it is
// copied and emptied instead of renamed.
func rotateLog(dir string) error {
	if info, err := os.Stat(logPath(dir)); err != nil || info.Size() < maxLogSize {
		return err
	}
	text, err := os.ReadFile(logPath(dir))
	if err != nil {
		return err
	}
	return errors.Join(os.WriteFile(logPath(dir)+".1", text, 0o600), os.Truncate(logPath(dir), 0))
}
