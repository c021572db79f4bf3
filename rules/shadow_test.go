package rules

import (
	"strings"
	"testing"
	"time"
)

func TestASearchThatRunsOutSaysSoAndAccusesNoRule(t *testing.T) {
	plan, err := NewPlan(Spec{Location: time.UTC, DefaultGroup: NoCall, Rules: []Rule{
		{Types: []string{"fire"}, Group: NoCall},
		{Types: []string{"fire", "fall"}, Group: NoCall},
	}})
	if err != nil {
		t.Fatal(err)
	}
	if got := plan.deadRules(1); len(got) != 1 || !strings.Contains(got[0].Message, "from 2 on overlap too much") {
		t.Errorf("got %v", got)
	}
}
