package alarm

import "log/slog"

// An outage logs the start and the end of a run of failures, not each one.
type outage struct {
	log     *slog.Logger
	what    string
	failing bool
}

func (o *outage) note(err error) {
	switch {
	case err != nil && !o.failing:
		o.log.Error(o.what, "error", err)
	case err == nil && o.failing:
		o.log.Info("recovered from: " + o.what)
	}
	o.failing = err != nil
}
