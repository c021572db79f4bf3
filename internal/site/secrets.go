package site

// WithoutSecrets returns the document with what mask makes of each secret in its place.
func (d Document) WithoutSecrets(mask func(secret string) string) Document {
	return d.replaceSecrets(func(_, secret string) string {
		if secret == "" {
			return ""
		}
		return mask(secret)
	})
}

// WithSecretsOf puts back the secrets that whoever edited the document was never shown.
func (d Document) WithSecretsOf(stored Document) Document {
	secrets := map[string]string{}
	stored.replaceSecrets(func(owner, secret string) string {
		secrets[owner] = secret
		return secret
	})
	// Whatever was sent instead is dropped, or the answer would tell a right guess from a wrong one.
	return d.replaceSecrets(func(owner, _ string) string { return secrets[owner] })
}

// replaceSecrets returns a copy of the document with what replace gives for each secret, set or not.
func (d Document) replaceSecrets(replace func(owner, secret string) string) Document {
	d.AMI.Secret = replace("ami", d.AMI.Secret)
	d.Trunks = each(d.Trunks, func(t TrunkEntry) TrunkEntry {
		t.Secret = replace("trunk "+t.Name, t.Secret)
		return t
	})
	d.Phones = each(d.Phones, func(p PhoneEntry) PhoneEntry {
		p.Secret = replace("phone "+p.Number, p.Secret)
		return p
	})
	d.Terminals = each(d.Terminals, func(t TerminalEntry) TerminalEntry {
		t.Key = replace("terminal "+AccountKey(t.Account), t.Key)
		return t
	})
	return d
}
