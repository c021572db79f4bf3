package bench

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"tocsin/internal/auth"
	"tocsin/internal/config"
	"tocsin/internal/store"
)

// A PageTime is how long a request of the console takes, in ms at the median.
type PageTime struct {
	Request string  `json:"request"`
	Few     float64 `json:"few_ms"` // with a hundredth of the alarms
	Many    float64 `json:"many_ms"`
}

// The alarms are spread over a year, 200 rooms, 5 groups and 4 types.
const seedAlarms = `INSERT INTO alarm (site, alarm_id, callid, source, origin, type, text, state, active, group_name, confirmed_by,
	raised_at, ended_at, terminal, code, element, technical, call_back)
	SELECT 'bench', CONCAT('old-', seq), CONCAT('old.', seq), 'sql', 100 + seq * 7 MOD 200, ELT(1 + seq MOD 4, 'call', 'fall', 'medical', 'fire'),
		CONCAT('Room ', 100 + seq * 7 MOD 200, ' is calling'), IF(seq MOD 97 = 0, 'cancelled', 'confirmed'), FALSE, CONCAT('Floor ', seq MOD 5), '160',
		at, at + INTERVAL 5 + seq MOD 60 SECOND, '', '', '', FALSE, ''
	FROM (SELECT seq, UTC_TIMESTAMP() - INTERVAL seq * 31536000 DIV %d SECOND AS at FROM seq_%d_to_%d) AS moments`

const seedSums = `REPLACE INTO response_time SELECT site, '%s', DATE(raised_at), %s, SUM(state = 'confirmed'), 0, SUM(state = 'cancelled'),
	COUNT(*) * 30000, 64000 FROM alarm GROUP BY 1, 2, 3, 4`

// pageTimes times the console's requests, fills the database, and times them again.
func pageTimes(ctx context.Context, cfg *config.Config, db *sql.DB, alarms int) ([]PageTime, error) {
	token, err := viewerToken(ctx, cfg)
	if err != nil {
		return nil, err
	}
	day := func(ago int) string { return time.Now().AddDate(0, 0, -ago).Format(time.DateOnly) }
	var times []PageTime
	for _, request := range []string{"/alarms?state=ringing", "/alarms", "/alarms?origin=142", "/alarms?type=fire&to=" + day(2),
		"/alarms?q=nowhere", "/alarms/old-50", "/reports/response-times?from=" + day(365)} {
		times = append(times, PageTime{Request: request})
	}
	stored := 0
	for _, wanted := range []int{max(alarms/100, 100), alarms} {
		const atOnce = 50_000
		for ; stored < wanted; stored = min(stored+atOnce, wanted) {
			if _, err := db.ExecContext(ctx, fmt.Sprintf(seedAlarms, alarms, stored+1, min(stored+atOnce, wanted))); err != nil {
				return nil, err
			}
		}
		for dimension, label := range map[string]string{store.ByHour: "DATE_FORMAT(raised_at, '%H')", store.ByGroup: "group_name", store.ByOrigin: "origin"} {
			if _, err := db.ExecContext(ctx, fmt.Sprintf(seedSums, dimension, label)); err != nil {
				return nil, err
			}
		}
		for i := range times {
			times[i].Few = times[i].Many
			if times[i].Many, err = timeRequest(ctx, "http://"+cfg.Listen.HTTP+"/api/v1"+times[i].Request, token); err != nil {
				return nil, err
			}
		}
	}
	return times, nil
}

func viewerToken(ctx context.Context, cfg *config.Config) (string, error) {
	db, err := store.Open(ctx, cfg.Database, cfg.DataDir)
	if err != nil {
		return "", err
	}
	defer db.Close()
	users := &auth.Users{Store: db}
	viewer, err := users.Add(ctx, store.Account{Name: "bench", Role: string(auth.Viewer), AllSites: true}, rand.Text())
	if err != nil {
		return "", err
	}
	_, token, err := users.NewToken(ctx, viewer, "bench")
	return token, err
}

func timeRequest(ctx context.Context, url, token string) (float64, error) {
	samples := make([]time.Duration, 9)
	for i := range samples {
		req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
		if err != nil {
			return 0, err
		}
		req.Header.Set("Authorization", "Bearer "+token)
		start := time.Now()
		resp, err := http.DefaultClient.Do(req)
		if err != nil {
			return 0, err
		}
		_, err = io.Copy(io.Discard, resp.Body)
		if samples[i], _ = time.Since(start), resp.Body.Close(); err != nil || resp.StatusCode != http.StatusOK {
			return 0, errors.Join(err, fmt.Errorf("%s answered %s", url, resp.Status))
		}
	}
	return timing("", samples, 0, 0).Value, nil
}
