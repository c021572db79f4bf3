package site

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // the binary must know every zone on a machine that has none

	"tocsin/internal/yamlfile"
)

// The most a site may hold.
const (
	maxSiteName  = 60 // characters
	maxName      = 80 // characters
	maxTrunks    = 100
	maxPhones    = 5000
	maxGroups    = 1000
	maxRules     = 1000
	maxNumbers   = 1000
	maxTerminals = 10000
	maxList      = 1000 // origins, types, dates, addresses, or a group's phones
	maxHours     = 10   // ranges in a rule
)

// Load reads a site file. See Parse.
func Load(path string) (*Site, []string, error) {
	data, err := yamlfile.Read(path)
	if err != nil {
		return nil, nil, err
	}
	return Parse(path, data)
}

// Parse checks a site file, and returns the site with warnings of what is valid
// but probably not meant. Warnings and the lines of the error start "filename:line:".
func Parse(filename string, data []byte) (*Site, []string, error) {
	file, err := yamlfile.Parse(filename, data)
	if err != nil {
		return nil, nil, err
	}
	if !file.Root().Given() {
		return nil, nil, fmt.Errorf("%s:1: the file is empty; a site needs at least the keys site and timezone", filename)
	}
	root := file.Root().Map("site", "timezone", "language", "holidays", "priorities", "give_up_after",
		"trunks", "phones", "ami", "groups", "rules", "default_group", "numbers", "terminals")
	s := &Site{
		Name:        readName(root.Get("site").Required("give the site a name"), maxSiteName),
		Location:    yamlfile.As(root.Get("timezone").Required("name one such as Europe/Madrid"), time.UTC, parseZone),
		Language:    yamlfile.Choice(root.Get("language"), "en", "es", "ca", "it"),
		GiveUpAfter: readGiveUpAfter(root.Get("give_up_after")),
		Trunks:      readTrunks(root.Get("trunks")),
		Numbers:     readNumbers(root.Get("numbers")),
		Terminals:   readTerminals(root.Get("terminals")),
	}
	s.Phones = readPhones(root.Get("phones"), Slug(s.Name))
	s.AMI = readAMI(root.Get("ami"), Slug(s.Name))
	s.Plan = s.readPlan(file, root)
	if err := file.Err(); err != nil {
		return nil, nil, err
	}
	if err := s.checkStorable(); err != nil {
		return nil, nil, fmt.Errorf("%s: written out in full, the site is too large: %w", filename, err)
	}
	return s, file.Warnings(), nil
}

// checkStorable makes sure that the site can be read back once its aliases,
// defaults and secrets are written out.
func (s *Site) checkStorable() error {
	full := *s
	full.Phones = slices.Clone(s.Phones)
	full.FillSecrets(nil)
	return yamlfile.CheckSize(full.YAML())
}

// zonePattern keeps out the files beside the zones, such as "localtime".
var zonePattern = regexp.MustCompile(`^[A-Z][\w+/-]*$`)

func parseZone(name string) (*time.Location, error) {
	if strings.EqualFold(name, "Local") {
		return nil, fmt.Errorf("%q would change with the machine; name a zone such as Europe/Madrid", name)
	}
	zone, err := time.LoadLocation(name)
	if err != nil || !zonePattern.MatchString(name) {
		return nil, fmt.Errorf("%q is not a time zone; name one such as Europe/Madrid, with its capitals", name)
	}
	return zone, nil
}

func readGiveUpAfter(n yamlfile.Node) time.Duration {
	// Minutes mistaken for seconds would end every hunt during its first ring.
	if text, _ := n.Verbatim(); text != "" && strings.Trim(text, "0123456789. ") == "" {
		n.Errorf("%q needs a unit, as in 90s or 15m; leave the key out to hunt without end", text)
		return 0
	}
	return n.Duration(0, time.Second, 24*time.Hour)
}

var (
	dialPattern    = regexp.MustCompile(`^(\+[0-9*#]{1,39}|[0-9*#]{1,40})$`)
	wordPattern    = regexp.MustCompile(`^[a-z][a-z0-9-]{0,39}$`)
	accountPattern = regexp.MustCompile(`^[0-9A-Za-z]{1,40}$`)
)

const (
	wantDial = "a number of up to 40 digits, * or #, with an optional + and no spaces"
	wantWord = "a word of lower-case letters, digits and hyphens"
)

func readNumbers(list yamlfile.Node) []Number {
	var numbers []Number
	dialled := unique{}
	for _, item := range list.Items(maxNumbers) {
		m := item.Map("dial", "service", "protocol")
		number := Number{
			Dial:     m.Get("dial").Required("give the number that is dialled").Match("", dialPattern, wantDial),
			Service:  m.Get("service").Required("say what answers, such as terminal").Match("", wordPattern, wantWord),
			Protocol: m.Get("protocol").Match("", wordPattern, wantWord),
		}
		dialled.claim(m.Get("dial"), number.Dial)
		numbers = append(numbers, number)
	}
	return numbers
}

func readTerminals(list yamlfile.Node) []Terminal {
	var terminals []Terminal
	accounts := unique{}
	for _, item := range list.Items(maxTerminals) {
		m := item.Map("account", "origin")
		terminal := Terminal{
			Account: m.Get("account").Required("give the terminal's account").Match("", accountPattern, "up to 40 letters and digits"),
			Origin:  readName(m.Get("origin").Required("say where the terminal is"), maxName),
		}
		accounts.claim(m.Get("account"), terminal.Account)
		terminals = append(terminals, terminal)
	}
	return terminals
}
