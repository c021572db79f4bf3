package site_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"tocsin/internal/site"
)

func TestFindingsNameTheirEntry(t *testing.T) {
	d := siteWith(t, "{account: 1, origin: a}").Document()
	d.Timezone, d.Terminals = "", append(d.Terminals, site.TerminalEntry{Account: "2", Origin: "b\nterminals: []"})
	s, findings := d.Check()
	if s != nil || len(findings) != 2 || findings[0].Location != "" || findings[1].Location != "terminals[1]" {
		t.Errorf("got %+v", findings)
	}
}

func TestChangesAreTheFewestEntries(t *testing.T) {
	lines := func(groups string) site.Lines {
		var d site.Document
		for _, name := range strings.Fields(groups) {
			d.Rules = append(d.Rules, site.RuleEntry{Group: name})
		}
		return d.Lines()
	}
	for after, want := range map[string]string{"a b c d": "[] []", "d a b c": "[d] [d]", "b c d a": "[a] [a]", "a x c": "[x] [b d]", "a a b c d": "[a] []"} {
		added, removed := site.Changes(lines("a b c d"), lines(after))
		if got := strings.NewReplacer("rules: {group: ", "", "}", "").Replace(fmt.Sprint(added, removed)); got != want || slices.Contains(added, "") {
			t.Errorf("%s: got %s, want %s", after, got, want)
		}
	}
}
