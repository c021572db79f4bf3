package asterisk

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"

	"tocsin/dialplan"
	"tocsin/internal/config"
	"tocsin/internal/pbx"
	"tocsin/internal/site"
)

// Access is how Tocsin reaches its Asterisk.
type Access struct {
	ARI config.ARI
	AMI config.AMI
}

// ErrNeverStarted means that the managed Asterisk has no addresses yet.
var ErrNeverStarted = errors.New("the managed Asterisk has never been started; run `tocsin serve`")

// ReadAccess returns what the config says of an external Asterisk, or what
// was chosen for the managed one.
func ReadAccess(cfg *config.Config) (Access, error) {
	if !cfg.Asterisk.Managed {
		return Access{cfg.Asterisk.ARI, cfg.Asterisk.AMI}, nil
	}
	var access Access
	data, err := os.ReadFile(accessPath(cfg))
	if errors.Is(err, fs.ErrNotExist) {
		return access, ErrNeverStarted
	} else if err != nil {
		return access, err
	}
	if err := json.Unmarshal(data, &access); err != nil {
		return access, fmt.Errorf("%s: %w", accessPath(cfg), err)
	}
	return access, nil
}

// Setup describes the include files for this Asterisk and these sites.
func Setup(cfg *config.Config, access Access, sites []*site.Site) dialplan.Setup {
	setup := dialplan.Setup{
		ARI:       dialplan.Login{User: access.ARI.User, Secret: access.ARI.Secret},
		AMI:       dialplan.Login{User: access.AMI.User, Secret: access.AMI.Secret},
		Sites:     pbx.SiteConfigs(sites),
		Dedicated: cfg.Asterisk.Managed,
	}
	sip, _ := netip.ParseAddrPort(cfg.Listen.SIP)
	if setup.Dedicated && !sip.Addr().IsUnspecified() && cfg.Asterisk.PublicAddress == "" {
		setup.MediaAddress = sip.Addr()
	}
	return setup
}

// chooseAccess keeps the ports and secrets of the last run where it can, since
// a running Asterisk has them and an installer may have noted them down.
func chooseAccess(cfg *config.Config, running bool) (Access, error) {
	access, err := ReadAccess(cfg)
	if err != nil {
		access = Access{ARI: config.ARI{User: "tocsin-ari", Secret: rand.Text()}, AMI: config.AMI{User: "tocsin-ami", Secret: rand.Text()}}
	}
	keepOrPick := func(address string) (string, error) {
		old, err := netip.ParseAddrPort(address)
		if err == nil && old.Addr().IsLoopback() && (running || Available("tcp", address) == nil) {
			return address, nil
		}
		return FreeAddress()
	}
	ariAddress, err := keepOrPick(access.ariAddress())
	if err != nil {
		return access, err
	}
	access.ARI.URL = "http://" + ariAddress
	if cfg.Listen.AMI != "" {
		access.AMI.Address = config.Dialable(cfg.Listen.AMI)
	} else if access.AMI.Address, err = keepOrPick(access.AMI.Address); err != nil {
		return access, err
	}
	data, err := json.MarshalIndent(access, "", "  ")
	if err != nil {
		return access, err
	}
	_, err = writeIfChanged(accessPath(cfg), string(data)+"\n")
	return access, err
}

func (a Access) ariAddress() string { return a.ARI.URL[min(len("http://"), len(a.ARI.URL)):] }

func home(cfg *config.Config) string       { return filepath.Join(cfg.DataDir, "asterisk") }
func accessPath(cfg *config.Config) string { return filepath.Join(home(cfg), "access.json") }
