package dialplan

import (
	"strings"
	"testing"
)

func setupWith(trunk Trunk) Setup {
	trunk.ID = "pbx"
	return Setup{
		ARI: Login{User: "ari", Secret: "a"}, AMI: Login{User: "ami", Secret: "b"}, App: "tocsin", AGI: "agi://127.0.0.1",
		Sites: []Site{{ID: "home", Trunks: []Trunk{trunk}, NurseCall: Login{User: "home", Secret: "c"}}},
	}
}

func TestValuesStayValues(t *testing.T) {
	for _, secret := range []string{"a\n[evil]", "a\r", `a\`, " a"} {
		if _, err := Includes(setupWith(Trunk{Host: "pbx.example", User: "u", Secret: secret})); err == nil {
			t.Errorf("the secret %q was written", secret)
		}
	}
	setup := setupWith(Trunk{Host: "pbx.example", User: "u", Secret: ">a;--b"})
	files, err := Includes(setup)
	if err != nil || !strings.Contains(files[PJSIPFile], "password = >a\\;--b\n") {
		t.Errorf("got %v:\n%s", err, files[PJSIPFile])
	}
	setup.Sites[0].Phones = []Phone{{User: "x](+)"}}
	if _, err := Includes(setup); err == nil {
		t.Error("a user that breaks out of its section was written")
	}
}

func TestIncludesLeaveAPBXAlone(t *testing.T) {
	files, err := Includes(setupWith(Trunk{Host: "pbx.example"}))
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range files {
		// setvar also breaks Originate in Asterisk 16.
		for _, theirs := range []string{"[general]", "[global", "[default]", "type = transport", "type = identify", "setvar"} {
			if strings.Contains(text, theirs) {
				t.Errorf("%s has %s", name, theirs)
			}
		}
	}
}

func TestFingerprintFollowsTheFiles(t *testing.T) {
	one, other := setupWith(Trunk{Host: "a.example"}), setupWith(Trunk{Host: "b.example"})
	files, _ := Includes(one)
	if Fingerprint(one) == Fingerprint(other) || !strings.Contains(files[ExtensionsFile], "exten => "+Fingerprint(one)+",") {
		t.Errorf("%s and %s in:\n%s", Fingerprint(one), Fingerprint(other), files[ExtensionsFile])
	}
}

func TestDialStrings(t *testing.T) {
	for want, trunk := range map[string]Trunk{
		"PJSIP/tocsin_home_t/sip:*8%23@pbx.example":              {ID: "t", Host: "pbx.example"},
		"PJSIP/tocsin_home_t/sip:*8%23@[::1]":                    {ID: "t", Host: "::1"},
		"PJSIP/tocsin_home_t/sip:*8%23@[::1]:5070;transport=tcp": {ID: "t", Host: "::1", Port: 5070, Transport: "tcp"},
		"Local/*8#@from-internal/n":                              {ID: "t", Context: "from-internal"},
	} {
		if got := trunk.DialString("home", "*8#"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	long := strings.Repeat("x", 60)
	if a, b := (Trunk{ID: "a"}).Endpoint(long), (Trunk{ID: "b"}).Endpoint(long); a == b || len(a) > 60 {
		t.Errorf("long names became %s and %s", a, b)
	}
}
