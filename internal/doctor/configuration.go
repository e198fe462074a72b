package doctor

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/monpd/monpd/internal/cmdline"
	"github.com/monpd/monpd/internal/config"
)

// installedFile is where the packages put the configuration.
const installedFile = "/etc/monpd/monpd.toml"

func (e *exam) checkConfiguration(file string) {
	stale := e.relay(CheckConfiguration, `mend the file, then restart monpd, as with "systemctl restart monpd"`)
	if e.status == nil {
		file = cmp.Or(file, usualFile())
	} else if file = e.status.ConfigFile; file == "" {
		e.add(CheckConfiguration, OK, "monpd runs with no file", "")
		return
	}
	settings, err := load(file)
	switch {
	case errors.Is(err, fs.ErrPermission) && e.status != nil:
		e.add(CheckConfiguration, Warning, "this user may not read "+file, "run doctor with sudo to check it")
	case err != nil:
		for fault := range strings.SplitSeq(err.Error(), "\n") {
			e.add(CheckConfiguration, Failed, fault, `correct that, or monpd will not start; "monpd --check --config FILE" tests a file`)
		}
	case file == "":
		e.add(CheckConfiguration, OK, "there is no file, so the defaults are checked", "")
	case !stale:
		e.add(CheckConfiguration, OK, file+" is valid", "")
	}
	if err == nil {
		e.settings = &settings
	}
}

// usualFile returns the file of a daemon that is given none on its command line,
// or that of the installed service.
func usualFile() string {
	if file := strings.TrimSpace(os.Getenv("MONPD_CONFIG")); file != "" {
		return file
	}
	if _, err := os.Stat(installedFile); errors.Is(err, fs.ErrNotExist) {
		return ""
	}
	return installedFile
}

// load reads the settings as "monpd --config file" would.
func load(file string) (config.Config, error) {
	if file == "" {
		return config.Load(nil)
	}
	return config.Load(cmdline.Given{config.FileFlag: file})
}
