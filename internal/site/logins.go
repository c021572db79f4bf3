package site

import (
	"fmt"
	"net/netip"
	"strings"

	"tocsin/internal/yamlfile"
)

func readPhones(list yamlfile.Node, siteSlug string) []Phone {
	var phones []Phone
	numbers, users := unique{}, unique{}
	for _, item := range list.Items(maxPhones) {
		m := item.Map("number", "name", "user", "secret", "dtmf")
		phone := Phone{
			Number: yamlfile.As(m.Get("number").Required("give the number that groups call it by"), "", parsePhoneNumber),
			Name:   readName(m.Get("name"), maxName),
			Secret: m.Get("secret").Secret(),
			DTMF:   readDTMF(m.Get("dtmf")),
		}
		user, fallback := m.Get("user"), siteSlug+"-"+phone.Number
		if !identifierPattern.MatchString(fallback) {
			user.Required("a number with + * or # cannot be part of a user name")
		}
		phone.User = user.Match(fallback, identifierPattern, wantIdentifier)
		if phone.Number != "" && !numbers[phone.Number] {
			users.claim(user, strings.ToLower(phone.User)) // Asterisk's section names ignore case
		}
		numbers.claim(m.Get("number"), phone.Number)
		phones = append(phones, phone)
	}
	return phones
}

func readAMI(n yamlfile.Node, siteSlug string) AMIUser {
	m := n.Map("user", "secret", "from")
	if reservedAMIUser(siteSlug) {
		siteSlug = "site-" + siteSlug
	}
	ami := AMIUser{
		User:   m.Get("user").Match(siteSlug, identifierPattern, wantIdentifier),
		Secret: m.Get("secret").Secret(),
		From:   readEach(m.Get("from"), maxList, "allow only this machine", parseNetwork),
	}
	if reservedAMIUser(ami.User) {
		m.Get("user").Errorf(`%q is reserved, like "general" and every name that starts with "tocsin-"`, ami.User)
	}
	if ami.From == nil {
		ami.From = []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("::1/128")}
	}
	return ami
}

func reservedAMIUser(user string) bool {
	user = strings.ToLower(user)
	return user == "general" || strings.HasPrefix(user, "tocsin-")
}

func parseNetwork(s string) (netip.Prefix, error) {
	if addr, err := netip.ParseAddr(s); err == nil && addr.Zone() == "" {
		return netip.PrefixFrom(addr.Unmap(), addr.Unmap().BitLen()), nil
	}
	network, err := netip.ParsePrefix(s)
	if err != nil {
		return netip.Prefix{}, fmt.Errorf("%q is neither an IP address nor a network like 192.0.2.0/24", s)
	}
	return network.Masked(), nil
}
