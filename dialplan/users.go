package dialplan

// Asterisk drops a client whose socket is full for this long; 100 ms by default.
const writeTimeoutMS = "5000"

func ariUser(login Login) *conf {
	return newConf().section(login.User).
		set("type", "user").
		set("read_only", "no").
		set("password", login.Secret)
}

func managerUsers(setup Setup) *conf {
	c := newConf()
	managerUser(c, setup.AMI).
		set("read", "user,system").
		set("write", "user,system,reporting").
		set("eventfilter", "UserEvent: "+InboxEvent).
		set("eventfilter", "Event: FullyBooted")
	// setvar could name each user's site, but in Asterisk 16 it discards the
	// variables of Originate, and crashes the first login after a reload.
	for _, site := range setup.Sites {
		managerUser(c, site.NurseCall).
			set("read", "user").
			set("write", "originate").
			set("eventfilter", "[[:cntrl:]]Site: ("+site.ID+")?[[:cntrl:]]")
	}
	return c
}

func managerUser(c *conf, login Login) *conf {
	c.section(login.User).set("secret", login.Secret).set("writetimeout", writeTimeoutMS)
	if len(login.From) > 0 {
		c.set("deny", "0.0.0.0/0").set("deny", "::/0")
	}
	for _, network := range login.From {
		c.set("permit", network.String())
	}
	return c
}
