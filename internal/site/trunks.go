package site

import (
	"tocsin/internal/yamlfile"
)

func readTrunks(list yamlfile.Node) []Trunk {
	var trunks []Trunk
	nameOf := map[string]string{} // by slug
	for _, item := range list.Items(maxTrunks) {
		m := item.Map("name", "host", "transport", "user", "secret", "register", "dtmf", "caller_id", "context")
		trunk := readTrunk(m)
		slug := Slug(trunk.Name)
		if other := nameOf[slug]; other != "" {
			m.Get("name").Errorf("trunks %q and %q would both be %q in Asterisk; rename one", other, trunk.Name, slug)
		}
		nameOf[slug] = trunk.Name
		trunks = append(trunks, trunk)
	}
	return trunks
}

func readTrunk(m yamlfile.Map) Trunk {
	trunk := Trunk{
		Name:      readName(m.Get("name").Required("give the trunk a name"), maxName),
		Transport: yamlfile.Choice(m.Get("transport"), "udp", "tcp"),
		User:      m.Get("user").Match("", trunkUserPattern, "up to 79 ASCII letters, digits and + . _ - @"),
		Secret:    m.Get("secret").Secret(),
		Register:  m.Get("register").Bool(false),
		DTMF:      readDTMF(m.Get("dtmf")),
		CallerID:  m.Get("caller_id").Match("", dialPattern, wantDial),
		Context:   m.Get("context").Match("", identifierPattern, wantIdentifier),
	}
	if m.Get("context").Given() {
		m.Refuse("does not go with context, which leaves the call to the external Asterisk's own trunks",
			"host", "transport", "user", "secret", "register", "dtmf")
		return trunk
	}
	trunk.Host, trunk.Port = m.Get("host").Required("give the trunk's address, or a context of an external Asterisk").HostPort()
	switch {
	case trunk.Register:
		m.Get("user").Required("register needs a user and a secret")
		m.Get("secret").Required("register needs a user and a secret")
	case m.Get("secret").Given():
		m.Get("user").Required("a secret needs a user")
	}
	return trunk
}
