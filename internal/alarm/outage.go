package alarm

import "log/slog"

// An outage logs the start and the end of a run of failures, not each one.
type outage struct {
	log      *slog.Logger
	what     string
	harmless bool // only worth a warning
	failing  bool
}

func (o *outage) note(err error) {
	switch {
	case err != nil && !o.failing && o.harmless:
		o.log.Warn(o.what, "error", err)
	case err != nil && !o.failing:
		o.log.Error(o.what, "error", err)
	case err == nil && o.failing:
		o.log.Info("recovered from: " + o.what)
	}
	o.failing = err != nil
}
