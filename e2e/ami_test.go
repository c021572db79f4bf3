package e2e

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"tocsin/ami"
	"tocsin/internal/store"
)

// nurseCall is nurse-call software that speaks AMI.
type nurseCall struct {
	*ami.Client
	w *world
}

func (w *world) nurseCallAMI(args ...string) *nurseCall {
	w.Helper()
	var login struct{ Address, User, Secret string }
	w.must(json.Unmarshal([]byte(w.tocsin(append([]string{"access", "ami", "--json"}, args...)...)), &login))
	client := need(ami.Dial(w.ctx(), login.Address, login.User, login.Secret))(w)
	w.Cleanup(client.Close)
	return &nurseCall{client, w}
}

func (n *nurseCall) originate(extension string, variables ...string) error {
	fields := []ami.Field{{Key: "Channel", Value: "Local/" + extension + "@recibe_alarma_cc"}, {Key: "Application", Value: "Hangup"}}
	for _, variable := range variables {
		fields = append(fields, ami.Field{Key: "Variable", Value: variable})
	}
	_, err := n.Do(n.w.ctx(), "Originate", fields...)
	return err
}

// until returns the UserEvents up to one with that Progress.
func (n *nurseCall) until(progress string) (events []ami.Message) {
	n.w.Helper()
	defer context.AfterFunc(n.w.ctx(), n.Close)()
	for {
		event, err := n.Next()
		if err != nil {
			n.w.Fatalf("no %q after %v: %v", progress, events, err)
		}
		if events = append(events, event); event.Get("Progress") == progress {
			return events
		}
	}
}

func TestOriginateRaisesAnAlarmAndUserEventsFollowIt(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, onMariaDB(t), oneGroup("phones: [160, 161], ring: 5m"))
	nurse := w.nurseCallAMI()
	w.must(nurse.originate("s", "HABITACION=101", "TEXTO=Help in room 101", "ID_ALARMA=A1", "TIPO=call"))
	w.rings("160").about("101").rejects(486)
	w.rings("161").takes("Help in room 101")

	var story []string
	for _, e := range nurse.until("completed") {
		story = append(story, strings.Join(strings.Fields(e.Get("UserEvent")+" "+e.Get("AlarmID")+" "+e.Get("Progress")+" "+
			e.Get("State")+" "+e.Get("Phone")+" "+e.Get("Outcome")), " "))
	}
	w.expectLines(story, "TocsinAlarm A1 raised ringing", "TocsinAlarm A1 routed ringing", "TocsinAlarm A1 dialled ringing 160",
		"TocsinAlarm A1 missed ringing 160 busy", "TocsinAlarm A1 dialled ringing 161", "TocsinAlarm A1 answered ringing 161",
		"TocsinAlarm A1 confirmed confirmed 161", "TocsinAlarm A1 completed confirmed 161 stopped")
	w.expectQueueLog("A1", "ENTERQUEUE NONE", "RINGNOANSWER 160", "CONNECT 161", "COMPLETECALLER 161")

	w.must(nurse.originate("s", "ID_ALARMA=A1"))
	nurse.until("duplicate")
	w.must(nurse.originate("s", "HABITACION=102"))
	w.expectIn(nurse.until("rejected")[0].Get("Reason"), "id is empty")
	w.must(nurse.originate("s", "ID_ALARMA=A2"))
	ringing := w.rings("160")
	w.must(nurse.originate("cancel", "ID_ALARMA=A2"))
	ringing.ends()
	nurse.until("cancelled")
	w.expectNothingLeft()
}

func TestTextOverAMIArrivesWhole(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, noCalls)
	nurse := w.nurseCallAMI()
	long := strings.Repeat("añ b ", 150) + "end" // characters and spaces straddle the pieces that it is stored in
	for id, text := range map[string][2]string{
		"latin1":                       {"Ba\xf1o", "Baño"},
		"dialplan":                     {`${SHELL(id)} $[1+1] a:b ):1 ; x=y [z]`, `${SHELL(id)} $[1+1] a:b ):1 ; x=y [z]`},
		"commas":                       {`"Help, now"`, "Help, now"},
		strings.Repeat("é", 130) + "1": {"one", "one"},
		strings.Repeat("é", 130) + "2": {"two", "two"},
		"long":                         {long, long},
	} {
		w.must(nurse.originate("s", "ID_ALARMA="+id, "TEXTO="+text[0]))
		w.expectRows("SELECT text FROM alarm WHERE alarm_id = '"+id+"'", text[1])
	}
}

func TestAlarmsOverAMIWaitInAsteriskWhileTocsinIsDown(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, oneGroup("phones: [160]"))
	nurse := w.nurseCallAMI()
	w.server.Kill()
	w.must(nurse.originate("s", "ID_ALARMA=A1", "TEXTO=Help"))
	w.start()
	w.rings("160").takes("Help")
	w.expectState("A1", store.Confirmed)
}

func TestNurseCallAMIUserCanDoNothingElse(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, oneGroup("phones: [160]"))
	nurse := w.nurseCallAMI()
	for _, action := range []string{"Command", "GetConfig", "DBGet", "Getvar", "Hangup", "UserEvent", "Reload", "CoreShowChannels"} {
		_, err := nurse.Do(w.ctx(), action)
		if refusal, ok := errors.AsType[*ami.Error](err); !ok || refusal.Message != "Permission denied" {
			t.Errorf("%s: got %v, want it denied", action, err)
		}
	}
}
